<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Notice from "../../components/Notice.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act, pickFolder } from "../../state/actions";
  import { bytes, dateAndTime } from "../../state/format";
  import { ask, tell } from "../../state/prompts.svelte";
  import { restoreBackup } from "../../state/restore";

  const schedule = live(() => call("GetBackups", {}), generalNews);

  function withNewPassword(use: (password: string) => Promise<unknown>): Promise<unknown> {
    const text = "Only this opens the backup, even if you change your other password. Nobody can reset it for you.";
    return ask({ title: "Choose a password for the backup", text, fields: [{ label: "Password", kind: "new-password" }], confirm: "Back up", run: ([password = ""]) => use(password) });
  }

  async function once(): Promise<void> {
    const directory = await pickFolder("Where to put the backup");
    await withNewPassword(async (password) => {
      const { path, damaged } = await act("MakeBackup", { path: directory, password });
      tell(`Saved as ${path}.${damaged.length > 0 ? ` Damaged or missing: ${damaged.join(", ")}.` : ""}`, damaged.length > 0);
    });
  }

  async function daily(): Promise<void> {
    const directory = await pickFolder("Where to keep backups");
    await withNewPassword((password) => act("ScheduleBackups", { directory, password }));
  }
</script>

<Loaded from={schedule}>
  {#snippet children(kept)}
    {#if kept?.problem}<Notice tone="bad">The last backup failed. {asSentence(kept.problem)}</Notice>{/if}
    <ul class="card rows">
      <Row title="Daily backups" text={kept ? `The newest ${kept.keep} are kept in ${kept.directory}.` : "Off. Choose a place on another disk."}>
        {#if kept}<Action look="plain" run={() => act("StopBackups", {})}>Turn off</Action>{/if}
        <Action look={kept ? undefined : "primary"} run={daily}>{kept ? "Move…" : "Turn on…"}</Action>
      </Row>
      <Row title="One backup" text="Everything on this hub in one file, under a password that you choose."><Action run={once}>Back up now…</Action></Row>
      <Row title="Restore" text="Put a backup in this hub’s place."><Action run={() => restoreBackup()}>Choose a backup…</Action></Row>
    </ul>
    {#if kept?.backups.length}
      <Section title="Kept">
        <ul class="card rows">
          {#each kept.backups as backup (backup.path)}
            {@const when = dateAndTime(backup["made-at"])}
            <Row title={when} text={bytes(backup.bytes)}><Action look="plain" label="Restore the backup of {when}" run={() => restoreBackup(backup.path)}>Restore…</Action></Row>
          {/each}
        </ul>
      </Section>
    {/if}
  {/snippet}
</Loaded>
