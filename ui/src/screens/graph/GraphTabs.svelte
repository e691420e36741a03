<script lang="ts">
  import UserPlus from "@lucide/svelte/icons/user-plus";
  import type { Credentials } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Notice from "../../components/Notice.svelte";
  import Screen from "../../components/Screen.svelte";
  import Status from "../../components/Status.svelte";
  import Tabs from "../../components/Tabs.svelte";
  import { type Graph, canManage, standingOf } from "../../state/graphs.svelte";
  import { folderLibrary, logseqLibrary } from "../../state/library";
  import { type GraphTab, go, openGraph } from "../../state/route.svelte";
  import GraphFacts from "../graphs/GraphFacts.svelte";
  import Invite from "../people/Invite.svelte";
  import Activity from "./Activity.svelte";
  import Assets from "./Assets.svelte";
  import FolderHistory from "./FolderHistory.svelte";
  import LinkFolder from "./LinkFolder.svelte";
  import Links from "./Links.svelte";
  import LogseqHistory from "./LogseqHistory.svelte";
  import Manage from "./Manage.svelte";
  import Members from "./Members.svelte";
  import Notes from "./Notes.svelte";
  import OpenAsMember from "./OpenAsMember.svelte";
  import Review from "./Review.svelte";

  let { graph, tab, note, toReview }: { graph: Graph; tab: GraphTab; note: string | undefined; toReview: number } = $props();
  let isInviting = $state(false);
  let credentials: Credentials | null = $state.raw(null);
  // Plain values, so that what is built on them stays put while the graph's state changes.
  const id = $derived(graph["graph-id"]);
  const folder = $derived(graph.folder?.path);
  const isLogseq = $derived(graph.kind === "logseq");
  const isSealed = $derived(isLogseq && graph.encrypted && !graph.role && !credentials);
  const library = $derived(folder ? folderLibrary(folder) : isLogseq && !isSealed ? logseqLibrary(id, credentials) : undefined);
  const standing = $derived(standingOf(graph, toReview));
  const tabs: { id: GraphTab; title: string; badge?: number }[] = $derived([
    { id: "overview", title: "Overview" },
    { id: "notes", title: isLogseq ? "Pages" : "Files" },
    { id: "assets", title: "Assets" },
    { id: "history", title: "History" },
    ...(isLogseq ? [] : [{ id: "review" as const, title: "Review", badge: toReview + (graph.folder?.failed ?? 0) }]),
    { id: "links", title: "Links" },
    { id: "manage", title: "Manage" },
  ]);
</script>

<Screen title={graph.name} back={() => go({ screen: "graphs" })}>
  {#snippet subtitle()}<div class="line facts"><Status {...standing} /><GraphFacts {graph} /></div>{/snippet}
  {#snippet actions()}
    {#if graph.role === "manager" || (canManage(graph) && !graph.encrypted)}
      <Action look="primary" run={() => (isInviting = true)}><UserPlus size={16} /> Invite</Action>
    {/if}
  {/snippet}
  <Tabs label="This graph" {tabs} current={tab} choose={(next) => openGraph(id, next)} />
  {#if standing.detail}<Notice tone={standing.tone}>{standing.detail}</Notice>{/if}
  {#if !isLogseq && !folder && graph.role}<LinkFolder {graph} />{/if}

  {#if tab === "overview"}
    {#if graph.role || graph["hosted-here"]}
      <Members {graph} {credentials} />
      <Activity graph={id} />
    {/if}
  {:else if tab === "links"}
    <Links graph={id} canShare={library !== undefined && graph.role !== "viewer"} />
  {:else if tab === "manage"}
    <Manage {graph} {credentials} />
  {:else if isSealed}
    <OpenAsMember {graph} open={(given) => (credentials = given)} />
  {:else if !library}
    {#if !graph.role}<Notice>This computer only hosts this folder. It is encrypted, and only its members can read it.</Notice>{/if}
  {:else if tab === "notes"}
    <Notes graph={id} {library} />
  {:else if tab === "assets"}
    <Assets graph={id} {library} />
  {:else if !folder}
    <LogseqHistory graph={id} page={note} {credentials} canRestore={canManage(graph)} />
  {:else if tab === "history"}
    <FolderHistory graph={id} {folder} {library} path={note} />
  {:else}
    <Review graph={id} {folder} />
  {/if}
</Screen>

{#if isInviting}<Invite {graph} close={() => (isInviting = false)} />{/if}

<style>
  .facts { gap: 14px; }
</style>
