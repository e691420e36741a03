<script lang="ts">
  let { svg, size = 148 }: { svg: string; size?: number } = $props();
</script>

<img src="data:image/svg+xml,{encodeURIComponent(svg)}" alt="The same as a QR code" width={size} height={size} />

<style>
  img { flex: none; border: 1px solid var(--line); border-radius: 8px; background: white; }
</style>
