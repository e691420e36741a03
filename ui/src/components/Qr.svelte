<script lang="ts">
  import { live, never } from "../api/live.svelte";
  import { call } from "../api/node";

  let { text, size = 148 }: { text: string; size?: number } = $props();
  const svg = live(() => call("DrawQrCode", { text }), never);
</script>

<div style:width="{size}px" style:height="{size}px">
  {#if svg.value}<img src="data:image/svg+xml,{encodeURIComponent(svg.value)}" alt="The same as a QR code" />{/if}
</div>

<style>
  div { flex: none; overflow: hidden; border: 1px solid var(--line); border-radius: 8px; background: white; }
  img { display: block; width: 100%; }
</style>
