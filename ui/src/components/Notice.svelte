<script lang="ts">
  import type { Snippet } from "svelte";
  import type { Tone } from "../state/graphs.svelte";

  let { tone = "quiet", children, actions }: { tone?: Tone; children: Snippet; actions?: Snippet } = $props();
</script>

<div class="notice line wrap tone-{tone}" role={tone === "bad" ? "alert" : "status"}>
  <p>{@render children()}</p>
  {@render actions?.()}
</div>

<style>
  .notice { gap: 8px 12px; padding: 10px 14px; border: 1px solid color-mix(in srgb, var(--tone) 30%, transparent); border-radius: 10px; background: color-mix(in srgb, var(--tone) 7%, var(--card)); }
  p { flex: 1 1 260px; }
</style>
