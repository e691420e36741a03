<!-- One entry in the list of a pair of panes. -->
<script lang="ts">
  let { title, text, chosen, onclick }: { title: string; text?: string; chosen: boolean; onclick: () => void } = $props();
</script>

<button aria-current={chosen || undefined} {title} {onclick}>
  <span class="clip">{title}</span>
  {#if text}<span class="clip quiet small">{text}</span>{/if}
</button>

<style>
  button { display: block; width: 100%; padding: 5px 10px; border-radius: 6px; line-height: 1.4; outline-offset: -2px; }
  button:hover { background: var(--hover); }
  button[aria-current] { background: color-mix(in srgb, var(--accent) 12%, transparent); }
</style>
