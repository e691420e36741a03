<script lang="ts">
  import ChevronLeft from "@lucide/svelte/icons/chevron-left";
  import type { Snippet } from "svelte";

  interface Props {
    title: string;
    back?: () => void;
    narrow?: boolean;
    subtitle?: Snippet;
    actions?: Snippet;
    children: Snippet;
  }

  let { title, back, narrow = false, subtitle, actions, children }: Props = $props();
</script>

<div class={["screen stack", { narrow }]}>
  <header class="line">
    {#if back}<button class="button plain back" aria-label="Back" onclick={back}><ChevronLeft size={20} /></button>{/if}
    <div class="grow">
      <!-- Focus tells a screen reader where it has arrived. -->
      <h1 class="clip" {title} tabindex="-1" {@attach (heading) => heading.focus()}>{title}</h1>
      {@render subtitle?.()}
    </div>
    {@render actions?.()}
  </header>
  {@render children()}
</div>

<style>
  .screen { max-width: 960px; margin: 0 auto; padding: 24px 28px 32px; }
  .narrow { max-width: 640px; }
  header { align-items: flex-start; min-height: 32px; }
  h1 { line-height: 32px; }
  .back { margin-left: -10px; padding: 0 4px; }
</style>
