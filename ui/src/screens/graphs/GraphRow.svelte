<script lang="ts">
  import Database from "@lucide/svelte/icons/database";
  import Folder from "@lucide/svelte/icons/folder";
  import type { Usage } from "../../api/types";
  import Avatar from "../../components/Avatar.svelte";
  import Choice from "../../components/Choice.svelte";
  import Status from "../../components/Status.svelte";
  import { type Graph, standingOf } from "../../state/graphs.svelte";
  import { openGraph } from "../../state/route.svelte";
  import GraphFacts from "./GraphFacts.svelte";

  const FACES = 3;

  let { graph, usage, toReview }: { graph: Graph; usage: Usage | undefined; toReview: number } = $props();
  const online = $derived(graph.members.filter((member) => member.online));
  const standing = $derived(standingOf(graph, toReview));
</script>

<Choice icon={graph.kind === "folder" ? Folder : Database} title={graph.name} onclick={() => openGraph(graph["graph-id"])}>
  {#snippet text()}<GraphFacts {graph} {usage} />{/snippet}
  {#if online.length > 0}
    <span class="faces" role="img" aria-label="Online: {online.map(({ email }) => email).join(', ')}">
      {#each online.slice(0, FACES) as member (member["user-id"])}<Avatar email={member.email} />{/each}
      {#if online.length > FACES}<span class="quiet small">+{online.length - FACES}</span>{/if}
    </span>
  {/if}
  <span class="standing"><Status {...standing} /></span>
</Choice>

<style>
  .faces { display: flex; align-items: center; gap: 2px; }
  .standing { display: flex; min-width: 96px; }
</style>
