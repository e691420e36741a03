<script lang="ts">
  import type { Live } from "../../api/live.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Pick from "../../components/Pick.svelte";
  import type { Listing, Note } from "../../state/library";

  interface Props {
    listing: Live<Listing>;
    search: string;
    limit: number;
    chosen: string | undefined;
    choose: (note: Note) => void;
  }

  let { listing, search = $bindable(), limit = $bindable(), chosen, choose }: Props = $props();
</script>

<input type="search" bind:value={search} placeholder="Search" aria-label="Search names and text" />
<Loaded from={listing} empty={search ? "Nothing has those words." : "No notes yet."} isEmpty={({ total }) => total === 0}>
  {#snippet children({ notes, total })}
    {#each notes as note (note.id)}
      <Pick title={note.name} text={note.detail} chosen={note.id === chosen} onclick={() => choose(note)} />
    {/each}
    {#if total > notes.length}
      <button class="button plain" onclick={() => (limit *= 2)}>Show more of {total.toLocaleString("en")}</button>
    {/if}
  {/snippet}
</Loaded>

<style>
  input { position: sticky; top: 0; width: 100%; margin-bottom: 6px; box-shadow: 0 -4px 0 4px var(--card); }
</style>
