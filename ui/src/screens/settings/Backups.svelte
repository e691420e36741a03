<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Notice from "../../components/Notice.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act, askPassword, pickFolder } from "../../state/actions";
  import { bytes, dateAndTime } from "../../state/format";
  import { tell } from "../../state/prompts.svelte";

  const schedule = live(() => call("GetBackups", {}), generalNews);

  async function once(): Promise<void> {
    const path = await pickFolder("Where to put the backup");
    await askPassword("password", async (password) => tell(`Saved as ${(await act("MakeBackup", { path, password })).path}.`));
  }

  async function daily(): Promise<void> {
    const directory = await pickFolder("Where to keep backups");
    await askPassword("password", (password) => act("ScheduleBackups", { directory, password }));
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
      <Row title="One backup" text="Everything on this hub in one file, encrypted with your password."><Action run={once}>Back up now…</Action></Row>
    </ul>
    {#if kept?.backups.length}
      <Section title="Kept" text="To restore one, quit Roost and run: roost backup restore FILE">
        <ul class="card rows">
          {#each kept.backups as backup (backup.path)}<Row title={dateAndTime(backup["made-at"])} text={backup.path}><span class="quiet">{bytes(backup.bytes)}</span></Row>{/each}
        </ul>
      </Section>
    {/if}
  {/snippet}
</Loaded>
