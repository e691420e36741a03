<script lang="ts">
  import X from "@lucide/svelte/icons/x";
  import { prompts } from "../state/prompts.svelte";
  import Question from "./Question.svelte";

  /** As a popover, it shows above an open dialog too. */
  const raise = (toast: HTMLElement): void => toast.showPopover?.();

  /** Good news goes when the user moves on, or it would cover the next screen's buttons. */
  function moveOn({ target }: MouseEvent): void {
    if (!prompts.toast?.isError && !(target as Element).closest(".toast")) prompts.toast = undefined;
  }
</script>

<svelte:window onclickcapture={moveOn} />

{#each prompts.questions as question (question.settle)}
  <Question {question} settle={question.settle} />
{/each}

<div role="status">
  {#key prompts.toast}
    {#if prompts.toast}
      <div class={["toast card line", { error: prompts.toast.isError }]} popover="manual" {@attach raise}>
        <p class="grow">{prompts.toast.text}</p>
        <button class="button plain" aria-label="Dismiss" onclick={() => (prompts.toast = undefined)}><X size={16} /></button>
      </div>
    {/if}
  {/key}
</div>

<style>
  .toast { position: fixed; inset: auto 20px 20px auto; max-width: 460px; padding: 8px 6px 8px 16px; color: inherit; box-shadow: 0 8px 28px #0003; }
  .error { border-color: var(--bad); }
</style>
