<script lang="ts">
  import { live, never } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Notice from "../../components/Notice.svelte";
  import { act, pickFolder } from "../../state/actions";
  import type { Graph } from "../../state/graphs.svelte";
  import { ask } from "../../state/prompts.svelte";

  let { graph }: { graph: Graph } = $props();
  const name = $derived(graph.name);
  const suggested = live(() => call("SuggestPlace", { name }), never);
  const link = (path: string): Promise<unknown> => act("LinkFolder", { graph: graph["graph-id"], path });

  async function choose(): Promise<void> {
    const path = await pickFolder(`Where to keep ${name}`);
    const text = `Files that are already in ${path} become part of the graph, and all its members get them. None is overwritten.`;
    await ask({ title: "Sync with this folder?", text, confirm: "Sync", run: () => link(path) });
  }
</script>

<Notice tone="busy">
  This folder is not on this computer yet. {#if suggested.value}It can go in <code>{suggested.value}</code>.{/if}
  {#snippet actions()}
    <Action run={choose}>Choose a place…</Action>
    {#if suggested.value}{@const path = suggested.value}<Action look="primary" run={() => link(path)}>Put it there</Action>{/if}
  {/snippet}
</Notice>
