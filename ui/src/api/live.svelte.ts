import { onEvent } from "./node";
import type { Event } from "./types";

export interface Live<T> {
  readonly value: T | undefined;
  readonly error: string | undefined;
}

/** The answer to `load`, asked again after each event that `matters`. One request is under way at a time. */
export function live<T>(load: () => Promise<T>, matters: (event: Event) => boolean = () => true): Live<T> {
  const state: { value: T | undefined; error: string | undefined } = $state({ value: undefined, error: undefined });
  let [isStale, isLoading] = [false, false];

  async function refresh(): Promise<void> {
    isStale = true;
    while (isStale && !isLoading) {
      [isStale, isLoading] = [false, true];
      try {
        [state.value, state.error] = [await load(), undefined];
      } catch (error) {
        state.error = (error as Error).message;
      }
      isLoading = false;
    }
  }

  $effect(() => {
    const listening = onEvent((event) => matters(event) && void refresh());
    void listening.then(refresh);
    return () => void listening.then((stop) => stop());
  });
  return state;
}
