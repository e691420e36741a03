<!-- The loading, error and empty states of whatever is asked of the node. -->
<script lang="ts" generics="T">
  import type { Snippet } from "svelte";
  import type { Live } from "../api/live.svelte";
  import Notice from "./Notice.svelte";

  interface Props {
    from: Live<T>;
    /** What to say of an empty list. */
    empty?: string;
    isEmpty?: (value: T) => boolean;
    /** In place of asking again. */
    retry?: () => unknown;
    children: Snippet<[T]>;
  }

  let { from, empty, isEmpty = (value) => Array.isArray(value) && value.length === 0, retry, children }: Props = $props();
</script>

{#if from.error !== undefined}
  <Notice tone="bad">
    {from.error}
    {#snippet actions()}<button class="button" type="button" onclick={() => (retry ?? from.refresh)()}>Try again</button>{/snippet}
  </Notice>
{:else if from.value === undefined}
  <p class="loading quiet" role="status">Loading…</p>
{:else if empty && isEmpty(from.value)}
  <p class="empty quiet">{empty}</p>
{:else}
  {@render children(from.value)}
{/if}

<style>
  p { padding: 20px 16px; text-align: center; }
  .empty { border: 1px dashed var(--edge); border-radius: 10px; }
  /* A quick answer should not flash. */
  .loading { animation: appear 0s 0.25s backwards; }
  @keyframes appear { from { visibility: hidden; } }
</style>
