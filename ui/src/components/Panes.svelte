<!-- A list beside what is chosen in it. -->
<script lang="ts">
  import type { Snippet } from "svelte";

  let { list, detail }: { list: Snippet; detail: Snippet } = $props();
</script>

<div class="panes card">
  <div class="list">{@render list()}</div>
  <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, so the keyboard must reach it) -->
  <section class="stack tight" tabindex="0" aria-label="Preview">{@render detail()}</section>
</div>

<style>
  .panes { display: grid; grid-template-columns: minmax(190px, 30%) minmax(0, 1fr); height: max(300px, 100vh - 216px); overflow: hidden; }
  .panes > * { overflow: auto; }
  .list { padding: 6px; border-right: 1px solid var(--line); }
  section { padding: 14px 18px; outline-offset: -2px; }
</style>
