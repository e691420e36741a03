<script lang="ts">
  import Plus from "@lucide/svelte/icons/plus";
  import { type Live, generalNews, live } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { Alert } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Notice from "../../components/Notice.svelte";
  import Screen from "../../components/Screen.svelte";
  import { type Graph, filesToReview } from "../../state/graphs.svelte";
  import { go } from "../../state/route.svelte";
  import GraphRow from "./GraphRow.svelte";

  const FILTER_FROM = 9;

  let { graphs, alerts }: { graphs: Live<Graph[]>; alerts: Alert[] } = $props();
  const graphCount = $derived(graphs.value?.length ?? 0);
  const storage = live(() => (void graphCount, call("GetStorage", {})), generalNews);
  const notices = live(() => call("ListNotices", {}), generalNews);
  const backups = live(() => call("GetBackups", {}), generalNews);
  const usage = $derived(Object.fromEntries(storage.value?.graphs.map((graph) => [graph["graph-id"], graph.usage]) ?? []));
  let filter = $state("");
</script>

<Screen title="Graphs">
  {#snippet actions()}
    {#if graphCount >= FILTER_FROM}<input type="search" bind:value={filter} placeholder="Filter" aria-label="Filter graphs" />{/if}
    <Action look="plain" run={() => go({ screen: "trash" })}>Trash</Action>
    <Action look="primary" run={() => go({ screen: "welcome" })}><Plus size={16} /> Add</Action>
  {/snippet}
  {#each notices.value?.filter(({ severity }) => severity === "problem") ?? [] as { subject, message, cure }, index (index)}
    <Notice tone="warn">{asSentence(`${subject}: ${message}`)} {cure && asSentence(cure)}</Notice>
  {/each}
  <Loaded from={graphs} empty="No graphs yet. Choose Add to sync a folder, host for Logseq or join a hub.">
    {#snippet children(all)}
      <ul class="card rows">
        {#each all.filter(({ name }) => name.toLowerCase().includes(filter.trim().toLowerCase())) as graph (graph["graph-id"])}
          {@const id = graph["graph-id"]}
          <GraphRow {graph} usage={usage[id]} toReview={filesToReview(alerts, id)} />
        {:else}
          <li class="padded quiet">No graph has that in its name.</li>
        {/each}
      </ul>
    {/snippet}
  </Loaded>
  {#if backups.value === null && graphs.value?.some((graph) => graph["hosted-here"])}
    <div class="line">
      <p class="quiet grow">Sync is no backup, and this hub has none yet.</p>
      <Action run={() => go({ screen: "settings", tab: "backups" })}>Set up backups</Action>
    </div>
  {/if}
</Screen>
