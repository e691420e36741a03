<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Panes from "../../components/Panes.svelte";
  import Pick from "../../components/Pick.svelte";
  import { act } from "../../state/actions";
  import { count, dateAndTime, lastName } from "../../state/format";
  import type { Library } from "../../state/library";
  import { ask, tell } from "../../state/prompts.svelte";
  import FileVersions from "./FileVersions.svelte";
  import NoteList from "./NoteList.svelte";

  const DELETED_SHOWN = 200;

  let { graph, folder, library, path }: { graph: string; folder: string; library: Library; path: string | undefined } = $props();
  let search = $state("");
  let limit = $state(100);
  let showsDeleted = $state(false);
  let picked: string | undefined = $state();
  const listing = live(() => library.notes(search.trim(), limit), newsOf(() => graph));
  const deleted = live(async () => (showsDeleted ? call("FileHistory", { folder }) : []), newsOf(() => graph));
  const chosen = $derived(picked ?? (showsDeleted ? deleted.value?.[0]?.path : (path ?? listing.value?.notes[0]?.id)));

  async function rewind(): Promise<void> {
    const [time] = (await ask({ title: "Rewind the whole folder", fields: [{ label: "To how it was at", kind: "datetime-local" }], confirm: "Continue" })) ?? [];
    if (!time) return;
    const at = Date.parse(time);
    const { files } = await call("RestoreFolder", { folder, at, "dry-run": true });
    if (files === 0) return tell("The folder is as it was then.");
    await ask({
      title: `Change ${count(files, "file")}?`,
      text: `Every member’s folder goes back to ${dateAndTime(at)}. What they hold now stays in the history.`,
      confirm: "Rewind",
      danger: true,
      run: () => act("RestoreFolder", { folder, at, "dry-run": false }),
    });
  }
</script>

<Panes>
  {#snippet list()}
    <div class="stack tight controls">
      <select bind:value={showsDeleted} onchange={() => (picked = undefined)} aria-label="Which files">
        <option value={false}>Present files</option>
        <option value={true}>Deleted files</option>
      </select>
    </div>
    {#if showsDeleted}
      <Loaded from={deleted} empty="No file has been deleted.">
        {#snippet children(files)}
          {#each files.slice(0, DELETED_SHOWN) as file (file.version)}
            <Pick title={lastName(file.path)} text={dateAndTime(file.at)} chosen={file.path === chosen} onclick={() => (picked = file.path)} />
          {/each}
          {#if files.length > DELETED_SHOWN}<p class="padded quiet small">To bring back the other {files.length - DELETED_SHOWN}, rewind the folder.</p>{/if}
        {/snippet}
      </Loaded>
    {:else}
      <NoteList {listing} bind:search bind:limit {chosen} choose={({ id }) => (picked = id)} />
    {/if}
  {/snippet}
  {#snippet detail()}
    <div class="line">
      <h2 class="clip grow" title={chosen}>{chosen ? lastName(chosen) : "History"}</h2>
      <Action look="plain" run={rewind}>Rewind folder…</Action>
    </div>
    {#if chosen}{#key chosen}<FileVersions {graph} {folder} path={chosen} />{/key}{/if}
  {/snippet}
</Panes>

<style>
  .controls { margin-bottom: 8px; }
</style>
