<script lang="ts">
  import FolderSync from "@lucide/svelte/icons/folder-sync";
  import Server from "@lucide/svelte/icons/server";
  import Wifi from "@lucide/svelte/icons/wifi";
  import Action from "../../components/Action.svelte";
  import Choice from "../../components/Choice.svelte";
  import Screen from "../../components/Screen.svelte";
  import { restoreBackup } from "../../state/restore";
  import { go } from "../../state/route.svelte";

  let { isFirstRun }: { isFirstRun: boolean } = $props();
</script>

<Screen title={isFirstRun ? "Welcome to Roost" : "Add a graph"} back={isFirstRun ? undefined : () => go({ screen: "graphs" })} narrow>
  <p class="quiet">Your notes stay in step between your own computers, with no cloud in between. How would you like to start?</p>
  <ul class="card rows">
    <Choice icon={FolderSync} title="Sync a folder" text="Obsidian, classic Logseq or any Markdown, end-to-end encrypted" onclick={() => go({ screen: "add-folder" })} />
    <Choice icon={Server} title="Host for Logseq" text="Be the sync server for Logseq’s database graphs" onclick={() => go({ screen: "host" })} />
    <Choice icon={Wifi} title="Join a nearby hub" text="With a code or link from another computer that runs Roost" onclick={() => go({ screen: "join" })} />
  </ul>
  {#if isFirstRun}<div><Action look="plain" run={() => restoreBackup()}>Restore a backup…</Action></div>{/if}
</Screen>
