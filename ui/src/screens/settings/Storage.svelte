<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call, host } from "../../api/node";
  import type { GraphStorage } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { bytes } from "../../state/format";

  let { directory }: { directory: string } = $props();
  const storage = live(() => call("GetStorage", {}), generalNews);
  const sizeOf = ({ usage }: GraphStorage): number => usage.notes + usage.assets;
</script>

<Loaded from={storage}>
  {#snippet children({ total, graphs })}
    <ul class="card rows">
      <Row title="{bytes(total)} in all" text={directory}>
        {#if host.desktop}<Action run={() => host.desktop?.showInFileManager(directory)}>Show</Action>{/if}
      </Row>
    </ul>
    <Section title="Graphs hosted here">
      <ul class="card rows">
        {#each graphs.toSorted((a, b) => sizeOf(b) - sizeOf(a)) as graph (graph["graph-id"])}
          <Row title={graph.name} text="Notes and history {bytes(graph.usage.notes)} · assets {bytes(graph.usage.assets)}"><span class="quiet">{bytes(sizeOf(graph))}</span></Row>
        {:else}
          <li class="padded quiet">None yet.</li>
        {/each}
      </ul>
    </Section>
  {/snippet}
</Loaded>
