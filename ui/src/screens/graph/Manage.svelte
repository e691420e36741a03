<script lang="ts">
  import { call, host } from "../../api/node";
  import type { Credentials } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act } from "../../state/actions";
  import { type Graph, canManage } from "../../state/graphs.svelte";
  import { ask } from "../../state/prompts.svelte";
  import { go } from "../../state/route.svelte";
  import Mirrors from "./Mirrors.svelte";

  let { graph, credentials }: { graph: Graph; credentials: Credentials | null } = $props();
  const id = $derived(graph["graph-id"]);

  function rename(): Promise<unknown> {
    return ask({ title: "Rename", fields: [{ label: "Name", value: graph.name }], confirm: "Rename", run: ([name = ""]) => act("RenameGraph", { graph: id, name }) });
  }

  function unlink(folder: string): Promise<unknown> {
    const text = "The files stay where they are, but no longer change with the graph. Edits that have not been sent yet stay only here.";
    return ask({ title: "Unlink this folder?", text, confirm: "Unlink", danger: true, run: () => act("UnlinkFolder", { folder }) });
  }

  function accept(): Promise<unknown> {
    const text = "Do this only if the hub’s owner has told you of a restore. Otherwise the hub may be trying to let someone read your notes.";
    return ask({ title: "Accept the hub’s record?", text, confirm: "Accept", danger: true, run: () => act("TrustGraph", { graph: id }) });
  }

  function giveUp(verb: string, text: string, step: () => Promise<unknown>): Promise<unknown> {
    const folder = graph.folder?.path;
    const run = async (): Promise<void> => {
      await step();
      if (folder) await act("UnlinkFolder", { folder });
      go({ screen: "graphs" });
    };
    return ask({ title: `${verb} “${graph.name}”?`, text, confirm: verb, danger: true, run });
  }

  async function leave(): Promise<void> {
    const email = (await call("ListHubs", {})).find((hub) => hub["hub-id"] === graph["hub-id"])?.email ?? "";
    const text = "You get no more changes and lose its history, until a manager invites you again. Files on this computer stay.";
    await giveUp("Leave", text, () => act("RemoveMember", { graph: id, email }));
  }

  function remove(): Promise<unknown> {
    const text = `It stops syncing for every member. After 30 days in the trash of ${graph["hub-name"]}, its history is gone for good. Copies on people’s computers stay.`;
    return giveUp("Delete", text, () => act("DeleteGraph", { graph: id }));
  }
</script>

{#if graph.folder}
  {@const { path, state, unwatched } = graph.folder}
  <Section title="On this computer">
    <ul class="card rows">
      <Row title="Folder" text={unwatched ? `${path} (looked through every few seconds: ${unwatched})` : path}>
        {#if host.desktop}<Action run={() => host.desktop?.showInFileManager(path)}>Show</Action>{/if}
      </Row>
      <Row title="Syncing" text={state === "paused" ? "Paused. Edits wait here until you resume." : "Edits are sent as you save them."}>
        <Action run={() => act("PauseFolder", { folder: path, paused: state !== "paused" })}>{state === "paused" ? "Resume" : "Pause"}</Action>
        <Action run={() => unlink(path)}>Unlink…</Action>
      </Row>
    </ul>
  </Section>
{:else if graph.kind === "logseq"}
  <Mirrors graph={id} {credentials} />
{/if}

{#if graph.role || graph["hosted-here"]}
  <Section title="The graph">
    <ul class="card rows">
      {#if canManage(graph)}<Row title="Name" text={graph.name}><Action run={rename}>Rename…</Action></Row>{/if}
      {#if graph.problem && graph.kind === "folder" && graph.role}
        <Row title="After a restore of the hub" text="Accept its record of who the members are."><Action run={accept}>Accept…</Action></Row>
      {/if}
      {#if graph.role}<Row title="Leave" text="The others keep the graph."><Action look="danger" run={leave}>Leave…</Action></Row>{/if}
      {#if canManage(graph)}<Row title="Delete" text="For every member. It waits in the trash for 30 days."><Action look="danger" run={remove}>Delete…</Action></Row>{/if}
    </ul>
  </Section>
{/if}
