<script lang="ts">
  import { host } from "../api/node";
  import Action from "./Action.svelte";
  import Dialog from "./Dialog.svelte";

  let { close }: { close: () => void } = $props();
  const decide = (quit: boolean) => () => host.desktop?.close(quit).then(close);
</script>

<Dialog title="Keep syncing?" {close}>
  <div class="stack">
    <p class="quiet">
      This desktop has no tray. Roost can keep syncing unseen, and opening it again brings this window back. If you quit, nothing syncs through
      this computer until you do.
    </p>
    <div class="line answers">
      <Action look="primary" run={decide(false)}>Keep syncing</Action>
      <Action run={decide(true)}>Quit</Action>
    </div>
  </div>
</Dialog>

<style>
  /* The first button has the focus, and that should be the safe one. */
  .answers { flex-direction: row-reverse; }
</style>
