const FIRST_MS = 250;
const LONGEST_MS = 15_000;

/** Waits before trying again: longer with each failure, and unevenly, so that readers do not all return at once. */
export function pauseAfter(failures: number): Promise<void> {
  const span = Math.min(FIRST_MS * 2 ** failures, LONGEST_MS) * (0.5 + Math.random() / 2);
  return new Promise((resolve) => setTimeout(resolve, span));
}
