<!-- A button for a step that takes time or can fail. -->
<script lang="ts">
  import LoaderCircle from "@lucide/svelte/icons/loader-circle";
  import type { Snippet } from "svelte";
  import { Declined } from "../state/actions";
  import { prompts, tell } from "../state/prompts.svelte";

  interface Props {
    run?: () => unknown;
    look?: "primary" | "danger" | "plain";
    /** For screen readers, where the visible words need their row to make sense. */
    label?: string;
    /** Without `run`, it submits its form. */
    busy?: boolean;
    disabled?: boolean;
    children: Snippet;
  }

  let { run, look, label, busy = false, disabled = false, children }: Props = $props();
  let isRunning = $state(false);

  async function click(event: MouseEvent): Promise<void> {
    if (busy || isRunning) return event.preventDefault();
    if (!run) return;
    isRunning = true;
    try {
      await run();
    } catch (error) {
      if (!(error instanceof Declined)) tell((error as Error).message ?? String(error), true);
    }
    isRunning = false;
  }
</script>

<button class={["button", look]} type={run ? "button" : "submit"} aria-label={label} aria-busy={busy || isRunning} {disabled} onclick={click}>
  {#if busy || (isRunning && prompts.questions.length === 0)}<span class="spinner"><LoaderCircle size={15} /></span>{/if}
  {@render children()}
</button>

<style>
  .spinner { display: flex; animation: turn 0.9s linear infinite; }
  @keyframes turn { to { rotate: 1turn; } }
</style>
