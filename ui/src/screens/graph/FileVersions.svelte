<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Diff from "../../components/Diff.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import { act } from "../../state/actions";
  import { dateAndTime } from "../../state/format";
  import { tell } from "../../state/prompts.svelte";

  let { graph, folder, path }: { graph: string; folder: string; path: string } = $props();
  let picked: number | undefined = $state();
  const history = live(() => call("FileHistory", { folder, path }), newsOf(() => graph));
  const earlier = $derived(history.value?.slice(1).filter(({ size }) => size !== null) ?? []);
  const version = $derived(picked ?? earlier[0]?.version);
  const diff = live(async () => (version === undefined ? null : call("DiffFile", { folder, path, version })), newsOf(() => graph));

  async function restore(): Promise<void> {
    const { at } = await act("RestoreFile", { folder, path, version });
    picked = undefined;
    tell(`Restored the version of ${dateAndTime(at)}. The one that it replaced stays in the history.`);
  }
</script>

<Loaded from={history} empty="This file has no earlier version yet." isEmpty={() => earlier.length === 0}>
  <div class="line">
    <select class="grow" bind:value={() => version, (next) => (picked = next)} aria-label="Earlier version">
      {#each earlier as { version, at, device } (version)}<option value={version}>{dateAndTime(at)} · {device}</option>{/each}
    </select>
    <Action run={restore}>Restore</Action>
  </div>
  <Loaded from={diff} empty="This version is not text, so it cannot be compared." isEmpty={(lines) => lines === null}>
    {#snippet children(lines)}
      <p class="quiet small">What has changed since then:</p>
      <Diff lines={lines ?? []} />
    {/snippet}
  </Loaded>
</Loaded>
