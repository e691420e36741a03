<!-- One item of a `.card.rows` list. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  interface Props {
    title: string;
    text?: string | Snippet;
    lead?: Snippet;
    children?: Snippet;
  }

  let { title, text, lead, children }: Props = $props();
</script>

<li class="line">
  {@render lead?.()}
  <div class="grow">
    <b class="clip" {title}>{title}</b>
    {#if text}<p class="quiet small">{#if typeof text === "string"}{text}{:else}{@render text()}{/if}</p>{/if}
  </div>
  {#if children}<div class="line controls">{@render children()}</div>{/if}
</li>

<style>
  li { gap: 12px; min-height: 52px; padding: 9px 14px; }
  .controls { flex: none; }
</style>
