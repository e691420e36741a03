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
    <div class="line end">
      <Action run={decide(true)}>Quit</Action>
      <Action look="primary" run={decide(false)}>Keep syncing</Action>
    </div>
  </div>
</Dialog>
