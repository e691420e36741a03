import { call, host } from "../api/node";
import { pickFile } from "./actions";
import { count, lastName } from "./format";
import { ask, tell } from "./prompts.svelte";

/** Puts a backup in this node's place. Without a file, the user picks one. */
export async function restoreBackup(chosen?: string): Promise<void> {
  const file = chosen ?? (await pickFile("Choose a backup"));
  async function run([password = ""]: string[]): Promise<void> {
    const { graphs } = await call("RestoreBackup", { file, password });
    if (host.desktop) await host.desktop.restart();
    else tell(`The backup, with ${count(graphs, "graph")}, takes this hub’s place when you restart Roost.`);
  }
  await ask({
    title: `Restore ${lastName(file)}?`,
    text: `The graphs, people and settings here go back to what they were then, so whoever was removed since is let in again. What is here now is
      set aside in the data directory, and your folders’ files are not changed. If the backup is from another computer, stop Roost there first.`,
    fields: [{ label: "The backup’s password", kind: "password" }],
    confirm: host.desktop ? "Restore and restart" : "Restore",
    danger: true,
    run,
  });
}
