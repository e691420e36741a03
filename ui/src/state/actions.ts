import { CallError, type Takes, announce, call, host } from "../api/node";
import type { Calls, Needs } from "../api/types";
import { ask } from "./prompts.svelte";

/** The user closed a dialog that the step needed, which is no error. */
export class Declined extends Error {}

/** A call that changes something. It asks for the password if the node needs one, and has every screen look again. */
export async function act<Name extends keyof Calls>(name: Name, takes: Takes<Name>): Promise<Calls[Name]["gives"]> {
  try {
    return await call(name, takes);
  } catch (error) {
    if (!(error instanceof CallError && error.needs)) throw error;
    let answer: Calls[Name]["gives"] | undefined;
    await askPassword(error.needs, async (password) => {
      // Joining as another device of a person takes that person's keys, so none must be made first.
      if (name !== "Join") await call("UnlockKeys", { password });
      else answer = await call(name, { ...takes, password });
    });
    return answer ?? (await call(name, takes));
  } finally {
    announce({ about: "everything" });
  }
}

export async function askPassword(needs: Needs, use: (password: string) => Promise<unknown>): Promise<void> {
  const isNew = needs === "new-password";
  const answers = await ask({
    title: isNew ? "Choose a password" : "Your password",
    text: isNew
      ? "It protects the keys to your notes, and you need it to add another device. Nobody can reset it for you."
      : "The one that you chose when you first set up Roost.",
    fields: [{ label: "Password", kind: isNew ? "new-password" : "password" }],
    confirm: "Continue",
    run: ([password = ""]) => use(password),
  });
  if (!answers) throw new Declined();
}

/** A browser cannot see the node's disk, so there the path is typed. */
export async function pickFolder(title: string): Promise<string> {
  const fields = [{ label: "Full path on the computer that runs Roost" }];
  const path = host.desktop ? await host.desktop.pickFolder(title) : (await ask({ title, fields, confirm: "Choose" }))?.[0];
  if (!path) throw new Declined();
  return path;
}
