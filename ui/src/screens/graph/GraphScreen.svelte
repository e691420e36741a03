<script lang="ts">
  import type { Live } from "../../api/live.svelte";
  import type { Alert } from "../../api/types";
  import Loaded from "../../components/Loaded.svelte";
  import Screen from "../../components/Screen.svelte";
  import { type Graph, filesToReview } from "../../state/graphs.svelte";
  import { type Route, go } from "../../state/route.svelte";
  import GraphTabs from "./GraphTabs.svelte";

  let { graphs, route, alerts }: { graphs: Live<Graph[]>; route: Route & { screen: "graph" }; alerts: Alert[] } = $props();
  const graph = $derived(graphs.value?.find((graph) => graph["graph-id"] === route.graph));
  const toReview = $derived(filesToReview(alerts, route.graph));
</script>

{#if graph}
  <GraphTabs {graph} tab={route.tab} note={route.note} {toReview} />
{:else}
  <Screen title="Graph" back={() => go({ screen: "graphs" })}>
    <Loaded from={graphs}><p class="quiet">This graph is not here. It was deleted, you are no longer a member, or its hub cannot be reached.</p></Loaded>
  </Screen>
{/if}
