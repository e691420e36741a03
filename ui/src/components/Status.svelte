<script lang="ts">
  import type { Standing } from "../state/graphs.svelte";

  let { tone, label, progress }: Standing = $props();
</script>

<span class="status small tone-{tone}">
  <span class="dot" class:ring={progress !== undefined} style:--done={progress}></span>
  <span class="clip">{label}</span>
</span>

<style>
  .status { display: inline-flex; flex: none; align-items: center; gap: 6px; max-width: 190px; color: var(--tone); font-weight: 500; }
  .dot { flex: none; width: 7px; height: 7px; border-radius: 50%; background: currentColor; }
  .tone-busy .dot:not(.ring) { animation: breathe 0.8s infinite alternate; }
  .ring { width: 12px; height: 12px; border: 1.5px solid; background: conic-gradient(currentColor calc(var(--done) * 1turn), transparent 0); }
  @keyframes breathe { to { opacity: 0.3; } }
</style>
