<script lang="ts">
  import { live } from "./api/live.svelte";
  import { call } from "./api/node";
  import GraphCard from "./components/GraphCard.svelte";
  import SyncUrl from "./components/SyncUrl.svelte";

  const overview = live(() => call("GetOverview", {}), (event) => event.about === "everything");
  const graphs = live(() => call("ListGraphs", {}));
  const error = $derived(overview.error ?? graphs.error);
</script>

<main>
  <h1>Roost</h1>
  {#if error}
    <p class="card" role="alert">{error}</p>
  {:else if overview.value && graphs.value}
    <SyncUrl urls={overview.value.urls} />
    <h2>Graphs</h2>
    {#each graphs.value as graph (graph["graph-id"])}
      <GraphCard {graph} />
    {:else}
      <p class="card quiet">No graphs yet. They appear here as soon as Logseq uploads one.</p>
    {/each}
  {:else}
    <p class="quiet">Starting…</p>
  {/if}
</main>

<style>
  main {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 12px;
    max-width: 680px;
    margin: 0 auto;
    padding: 28px 24px;
  }

  h1 {
    font-size: 22px;
  }

  h2 {
    margin-top: 12px;
    font-size: 15px;
  }
</style>
