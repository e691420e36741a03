<script lang="ts">
  import type { Choice } from "../../api/types";
  import Action from "../../components/Action.svelte";

  let { path, first, second, keep }: { path: string; first: string; second: string; keep: (choice: Choice) => Promise<unknown> } = $props();
  const sides = $derived([["first", first], ["second", second]] as const);
</script>

<div class="card padded stack tight">
  <div class="line">
    <h3 class="clip grow" title={path}>{path}</h3>
    <Action look="plain" run={() => keep("both")}>Keep both</Action>
  </div>
  <div class="sides">
    {#each sides as [choice, text] (choice)}
      <div class="side">
        <!-- svelte-ignore a11y_no_noninteractive_tabindex (it scrolls, so the keyboard must reach it) -->
        <pre tabindex="0">{text}</pre>
        <Action run={() => keep(choice)}>Keep the {choice}</Action>
      </div>
    {/each}
  </div>
</div>

<style>
  .sides { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 12px; }
  .side { display: grid; grid-template: 1fr auto / minmax(0, 1fr); justify-items: start; gap: 8px; }
  pre { width: 100%; max-height: 260px; padding: 10px 12px; overflow: auto; border-radius: 7px; background: var(--side); white-space: pre-wrap; tab-size: 2; }
</style>
