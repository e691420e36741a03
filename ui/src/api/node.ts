import { Channel, invoke } from "@tauri-apps/api/core";
import type { Calls, Event, Failure } from "./types";

export async function call<Name extends keyof Calls>(name: Name, takes: Calls[Name]["takes"]): Promise<Calls[Name]["gives"]> {
  try {
    return await invoke("call", { name, arguments: takes });
  } catch (failure) {
    throw new Error((failure as Partial<Failure>).message ?? String(failure), { cause: failure });
  }
}

const listeners = new Set<(event: Event) => void>();
const subscribed = invoke("follow", { events: new Channel<Event>((event) => listeners.forEach((hear) => hear(event))) });

/** Resolves, to a function that stops listening, once no later event can be missed. */
export async function onEvent(hear: (event: Event) => void): Promise<() => void> {
  listeners.add(hear);
  await subscribed.catch(() => undefined);
  return () => listeners.delete(hear);
}
