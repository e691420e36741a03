import { CallError, type Takes, announce, call, host } from "../api/node";
import type { Calls, Needs } from "../api/types";
import { ask } from "./prompts.svelte";

/** The user closed a dialog that the step needed, which is no error. */
export class Declined extends Error {}

/**
 * A call that changes something. Every screen then looks again, as not all that a call changes has an event.
 * If the node needs the password, `withPassword` runs with it; unless given, it unlocks the keys and repeats the call.
 */
export async function act<Name extends keyof Calls>(
  name: Name,
  takes: Takes<Name>,
  withPassword?: (password: string) => Promise<Calls[Name]["gives"]>,
): Promise<Calls[Name]["gives"]> {
  try {
    return await call(name, takes);
  } catch (error) {
    if (!(error instanceof CallError && error.needs)) throw error;
    if (withPassword) return await askPassword(error.needs, withPassword);
    await askPassword(error.needs, (password) => call("UnlockKeys", { password }));
    return await call(name, takes);
  } finally {
    announce({ about: "everything" });
  }
}

export async function askPassword<T>(needs: Needs, use: (password: string) => Promise<T>): Promise<T> {
  let outcome: { value: T } | undefined;
  const isNew = needs === "new-password";
  await ask({
    title: isNew ? "Choose a password" : "Your password",
    text: isNew
      ? "It protects the keys to your notes, and you need it to add another device. Nobody can reset it for you."
      : "The one that you chose when you first set up Roost.",
    fields: [{ label: "Password", kind: isNew ? "new-password" : "password" }],
    confirm: "Continue",
    run: async ([password = ""]) => (outcome = { value: await use(password) }),
  });
  if (!outcome) throw new Declined();
  return outcome.value;
}

export const pickFolder = (title: string): Promise<string> => pick("pickFolder", title);
export const pickFile = (title: string): Promise<string> => pick("pickFile", title);

/** A browser cannot see the node's disk, so there the path is typed. */
async function pick(dialog: "pickFolder" | "pickFile", title: string): Promise<string> {
  const fields = [{ label: "Full path on the computer that runs Roost" }];
  const path = host.desktop ? await host.desktop[dialog](title) : (await ask({ title, fields, confirm: "Choose" }))?.[0];
  if (!path) throw new Declined();
  return path;
}
