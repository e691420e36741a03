<!-- A form that shows its own progress and error, and keeps what was typed. -->
<script lang="ts">
  import type { Snippet } from "svelte";
  import { Declined } from "../state/actions";
  import Action from "./Action.svelte";
  import Notice from "./Notice.svelte";

  interface Props {
    run: () => unknown;
    submit: string;
    danger?: boolean;
    cancel?: () => void;
    children: Snippet;
  }

  let { run, submit, danger = false, cancel, children }: Props = $props();
  let busy = $state(false);
  let error: string | undefined = $state();

  async function send(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    [busy, error] = [true, undefined];
    try {
      await run();
    } catch (failure) {
      if (!(failure instanceof Declined)) error = (failure as Error).message;
    }
    busy = false;
  }
</script>

<form class="stack" onsubmit={send}>
  {@render children()}
  {#if error}<Notice tone="bad">{error}</Notice>{/if}
  <div class="line end">
    {#if cancel}<button class="button" type="button" onclick={cancel}>Cancel</button>{/if}
    <Action look={danger ? "danger" : "primary"} {busy}>{submit}</Action>
  </div>
</form>

<style>
  form { gap: 14px; }
</style>
