<script lang="ts">
  import Lock from "@lucide/svelte/icons/lock";
  import LockOpen from "@lucide/svelte/icons/lock-open";
  import type { Usage } from "../../api/types";
  import { bytes, count } from "../../state/format";
  import type { Graph } from "../../state/graphs.svelte";

  let { graph, usage }: { graph: Graph; usage?: Usage } = $props();
  const facts = $derived([
    graph.encrypted ? "Encrypted" : "Not encrypted",
    graph.kind === "folder" ? "Folder" : "Logseq",
    graph.folder && count(graph.folder.files, "file"),
    usage && bytes(usage.notes + usage.assets),
    !graph["hosted-here"] && graph["hub-name"] && `on ${graph["hub-name"]}`,
  ]);
</script>

<span class="line quiet small">
  {#if graph.encrypted}<Lock size={12} />{:else}<LockOpen size={12} />{/if}
  <span class="clip grow">{facts.filter(Boolean).join(" · ")}</span>
</span>

<style>
  .line { gap: 4px; }
</style>
