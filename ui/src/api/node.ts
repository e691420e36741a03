import { isTauri } from "@tauri-apps/api/core";
import { browserHost } from "./browser";
import { desktopHost } from "./desktop";
import type { Calls, Event, Failure, Needs } from "./types";

export const host = isTauri() ? desktopHost() : browserHost();

export class CallError extends Error {
  readonly needs: Needs | null;

  constructor(failure: Failure) {
    super(asSentence(failure.message ?? String(failure)));
    this.needs = failure.needs ?? null;
  }
}

/** The node words its messages to follow a colon. */
export function asSentence(message: string): string {
  return message.charAt(0).toUpperCase() + message.slice(1) + (/[.!?]$/.test(message) ? "" : ".");
}

type Nullable<T> = { [Key in keyof T]: null extends T[Key] ? Key : never }[keyof T];
/** What may be null may be left out. */
export type Takes<Name extends keyof Calls, T = Calls[Name]["takes"]> = Omit<T, Nullable<T>> & Partial<Pick<T, Nullable<T>>>;

export async function call<Name extends keyof Calls>(name: Name, takes: Takes<Name>): Promise<Calls[Name]["gives"]> {
  try {
    return (await host.call(name, takes)) as Calls[Name]["gives"];
  } catch (failure) {
    throw new CallError(failure as Failure);
  }
}

const listeners = new Set<(event: Event) => void>();

export function announce(event: Event): void {
  listeners.forEach((hear) => hear(event));
}

/** Resolves once no later event can be missed. */
export const following: Promise<void> = host.follow(announce).catch(() => undefined);

/** Returns a function that stops listening. */
export function onEvent(hear: (event: Event) => void): () => void {
  listeners.add(hear);
  return () => listeners.delete(hear);
}
