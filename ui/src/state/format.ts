const UNITS = ["bytes", "kB", "MB", "GB", "TB"];
const STEPS = [["day", 86_400_000], ["hour", 3_600_000], ["minute", 60_000]] as const;
const relative = new Intl.RelativeTimeFormat("en");
const absolute = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export function bytes(size: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(size, 1)) / 3), UNITS.length - 1);
  const scaled = size / 1000 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 10 ? 1 : 0)} ${UNITS[power]}`;
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
}

export function dateAndTime(at: number): string {
  return absolute.format(at);
}

export function endOfToday(): number {
  return new Date().setHours(24, 0, 0, 0);
}

export function fromNow(at: number, now: number): string {
  const step = STEPS.find(([, length]) => Math.abs(at - now) >= length);
  if (!step) return at > now + 30_000 ? "in under a minute" : "just now";
  return relative.format(Math.round((at - now) / step[1]), step[0]);
}

export function lastName(path: string): string {
  return path.split(/[/\\]/).filter(Boolean).pop() ?? path;
}
