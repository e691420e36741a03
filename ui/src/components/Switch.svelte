<script lang="ts">
  import { tell } from "../state/prompts.svelte";

  let { label, on, set }: { label: string; on: boolean; set: (on: boolean) => Promise<unknown> } = $props();
</script>

<button role="switch" aria-checked={on} aria-label={label} onclick={() => set(!on).catch((error) => tell(error.message ?? error, true))}></button>

<style>
  button { flex: none; width: 40px; height: 24px; padding: 3px; border-radius: 12px; background: var(--edge); }
  button::before { display: block; width: 18px; height: 18px; border-radius: 50%; background: white; content: ""; transition: translate 0.12s; }
  button[aria-checked="true"] { background: var(--accent); }
  button[aria-checked="true"]::before { translate: 16px; }
</style>
