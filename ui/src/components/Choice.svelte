<!-- A row that is one large button. -->
<script lang="ts">
  import ChevronRight from "@lucide/svelte/icons/chevron-right";
  import type { Component, Snippet } from "svelte";

  interface Props {
    icon: Component<{ size: number }>;
    title: string;
    text: string | Snippet;
    onclick: () => void;
    children?: Snippet;
  }

  let { icon: Icon, title, text, onclick, children }: Props = $props();
</script>

<li>
  <button class="line" type="button" {onclick}>
    <span class="icon"><Icon size={19} /></span>
    <span class="grow">
      <b class="clip">{title}</b>
      <span class="quiet small">{#if typeof text === "string"}{text}{:else}{@render text()}{/if}</span>
    </span>
    {@render children?.()}
    <span class="line quiet chevron"><ChevronRight size={16} /></span>
  </button>
</li>

<style>
  button { width: 100%; gap: 12px; padding: 12px 14px; border-radius: 9px; outline-offset: -2px; }
  button:hover { border-radius: 0; background: var(--hover); }
  .icon { display: grid; flex: none; place-items: center; width: 38px; height: 38px; border-radius: 9px; background: color-mix(in srgb, var(--accent) 11%, transparent); color: var(--accent); }
  .chevron { flex: none; }
</style>
