<script lang="ts">
  import type { DiffLine } from "../api/types";

  const CONTEXT = 3;
  const TAGS = { same: "span", added: "ins", removed: "del" };

  let { lines }: { lines: DiffLine[] } = $props();
  const isNear = $derived(lines.map((_, index) => lines.slice(Math.max(index - CONTEXT, 0), index + CONTEXT + 1).some(({ change }) => change !== "same")));
</script>

<div class="diff">
  {#each lines as { change, text }, index (index)}
    {#if isNear[index]}
      <svelte:element this={TAGS[change]} class={change}>{text}</svelte:element>
    {:else if isNear[index - 1] ?? isNear.includes(true)}
      <span class="gap quiet">⋯</span>
    {/if}
  {/each}
  {#if !isNear.includes(true)}<p class="quiet">No difference in the text.</p>{/if}
</div>

<style>
  .diff > :not(p) { display: block; min-height: 1.6em; padding: 0 8px 0 24px; font: 12.5px/1.6 ui-monospace, SFMono-Regular, Consolas, monospace; text-decoration: none; white-space: pre-wrap; tab-size: 2; }
  .added { background: color-mix(in srgb, var(--good) 14%, transparent); }
  .removed { background: color-mix(in srgb, var(--bad) 13%, transparent); }
  :is(.added, .removed)::before { float: left; margin-left: -16px; content: "+"; }
  .removed::before { content: "−"; }
</style>
