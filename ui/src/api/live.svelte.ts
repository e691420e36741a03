import { following, onEvent } from "./node";
import type { Event } from "./types";

export interface Live<T> {
  readonly value: T | undefined;
  readonly error: string | undefined;
  refresh(): void;
}

export type Matters = (event: Event) => boolean;

export const anything: Matters = () => true;
export const never: Matters = () => false;
export const generalNews: Matters = (event) => event.about === "everything";
export const newsOf = (graph: () => string): Matters => (event) => event.about === "everything" || (event.about === "graph" && event.graph === graph());

/**
 * The answer to `load`, asked again after each event that `matters`, and when state that it reads before its first
 * `await` changes. Events wait for the request under way, so a burst of them costs two.
 */
export function live<T>(load: () => Promise<T>, matters: Matters = anything): Live<T> {
  let value: T | undefined = $state.raw();
  let error: string | undefined = $state();
  let isFollowing = $state(false);
  let round = $state(0);
  let [isLoading, isStale] = [false, false];

  function refresh(): void {
    if (isLoading) isStale = true;
    else round += 1;
  }

  void following.then(() => (isFollowing = true));
  $effect(() => onEvent((event) => matters(event) && refresh()));
  $effect(() => {
    if (!isFollowing) return;
    void round;
    let isCurrent = true;
    const finish = (answer: T | undefined, failure?: Error): void => {
      if (!isCurrent) return;
      [value, error, isLoading] = [answer, failure?.message, false];
      if (isStale) refresh();
    };
    [isLoading, isStale] = [true, false];
    load().then(finish, (failure: Error) => finish(undefined, failure));
    return () => (isCurrent = false);
  });

  return {
    get value() {
      return value;
    },
    get error() {
      return error;
    },
    refresh,
  };
}
