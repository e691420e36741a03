<script lang="ts">
  import type { Snippet } from "svelte";

  let { title, text, actions, children }: { title: string; text?: string; actions?: Snippet; children?: Snippet } = $props();
</script>

<section class="stack tight">
  <div class="line">
    <div class="grow">
      <h2>{title}</h2>
      {#if text}<p class="quiet small">{text}</p>{/if}
    </div>
    {@render actions?.()}
  </div>
  {@render children?.()}
</section>
