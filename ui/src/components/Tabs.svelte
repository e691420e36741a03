<script lang="ts" generics="Id extends string">
  interface Props {
    label: string;
    tabs: { id: Id; title: string; badge?: number }[];
    current: Id;
    choose: (id: Id) => void;
  }

  let { label, tabs, current, choose }: Props = $props();
</script>

<nav class="line wrap" aria-label={label}>
  {#each tabs as { id, title, badge } (id)}
    <button aria-current={id === current ? "page" : undefined} onclick={() => choose(id)}>
      {title}{#if badge}<span class="badge">{badge}</span>{/if}
    </button>
  {/each}
</nav>

<style>
  nav { gap: 0 clamp(11px, 1.5vw, 20px); margin-top: -8px; border-bottom: 1px solid var(--line); }
  button { margin-bottom: -1px; padding: 7px 0; border-bottom: 2px solid transparent; color: var(--quiet); font-size: 13.5px; font-weight: 500; }
  button:hover, button[aria-current] { color: var(--text); }
  button[aria-current] { border-color: var(--accent); }
  .badge { margin-left: 5px; padding: 1px 6px; border-radius: 9px; background: var(--accent); color: var(--on-accent); font-size: 11px; }
</style>
