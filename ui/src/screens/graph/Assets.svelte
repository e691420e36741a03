<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import type { Library } from "../../state/library";
  import Thumbnail from "./Thumbnail.svelte";

  let { graph, library }: { graph: string; library: Library } = $props();
  let limit = $state(60);
  const assets = live(() => library.assets(limit), newsOf(() => graph));
</script>

<Loaded from={assets} empty="No pictures or attachments yet." isEmpty={({ total }) => total === 0}>
  {#snippet children({ notes, total })}
    <ul>{#each notes as asset (asset.id)}<Thumbnail {asset} {library} />{/each}</ul>
    {#if total > notes.length}<div><button class="button" onclick={() => (limit *= 2)}>Show more of {total.toLocaleString("en")}</button></div>{/if}
  {/snippet}
</Loaded>

<style>
  ul { display: grid; grid-template-columns: repeat(auto-fill, minmax(134px, 1fr)); gap: 12px; list-style: none; }
</style>
