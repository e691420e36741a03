<script lang="ts">
  import { generalNews, live, never } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Credentials, MemberView, Role } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Avatar from "../../components/Avatar.svelte";
  import Notice from "../../components/Notice.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act } from "../../state/actions";
  import { type Graph, canManage } from "../../state/graphs.svelte";
  import { ask, tell } from "../../state/prompts.svelte";
  import { ROLES } from "../people/roles";

  let { graph, credentials }: { graph: Graph; credentials: Credentials | null } = $props();
  const id = $derived(graph["graph-id"]);
  const hubs = live(() => call("ListHubs", {}), generalNews);
  const me = $derived(hubs.value?.find((hub) => hub["hub-id"] === graph["hub-id"])?.email);
  const blocks = $derived(graph.kind === "logseq" ? graph.members.flatMap(({ editing }) => editing ?? []).join() : "");
  const pages = live(async () => {
    const ids = blocks ? blocks.split(",") : [];
    const found = blocks ? await call("LocateBlocks", { graph: id, blocks: ids, credentials }) : [];
    return Object.fromEntries(ids.map((block, index) => [block, found[index]?.name]));
  }, never);

  function presence(member: MemberView): string {
    const place = member["editing-file"] ?? pages.value?.[member.editing ?? ""];
    return !member.online ? "Offline" : place ? `Online, on ${place}` : "Online";
  }

  async function setRole(member: MemberView, select: HTMLSelectElement): Promise<void> {
    const text = "Whatever they changed in their own copy while they could only read is then sent to everyone.";
    const isPromotion = graph.kind === "folder" && member.role === "viewer";
    if (isPromotion && !(await ask({ title: `Let ${member.email} edit?`, text, confirm: "Let them edit" }))) return void (select.value = member.role);
    try {
      tell((await act("AddMember", { graph: id, email: member.email, role: select.value as Role })).notice);
    } catch (error) {
      select.value = member.role;
      tell((error as Error).message, true);
    }
  }

  function remove({ email }: MemberView): Promise<unknown> {
    const keys = graph.kind === "logseq" && graph.encrypted ? " Logseq cannot change a graph’s key, so they keep that too." : "";
    return ask({
      title: `Remove ${email}?`,
      text: `They are cut off at once, and edits that they have not sent yet never arrive. They keep the copy that they have.${keys}`,
      confirm: "Remove",
      danger: true,
      run: async () => tell((await act("RemoveMember", { graph: id, email })).notice),
    });
  }
</script>

<Section title="Members">
  {#if graph["rotation-pending"]}<Notice tone="warn">Someone was removed. The key changes as soon as a manager’s device is online.</Notice>{/if}
  <ul class="card rows">
    {#each graph.members as member (member["user-id"])}
      <Row title={member.email === me ? `${member.email} (you)` : member.email} text={presence(member)}>
        {#snippet lead()}<Avatar email={member.email} online={member.online} />{/snippet}
        {#if canManage(graph) && member.email !== me}
          <select value={member.role} aria-label="Role of {member.email}" onchange={(event) => setRole(member, event.currentTarget)}>
            {#each Object.entries(ROLES) as [role, { title }] (role)}<option value={role}>{title}</option>{/each}
          </select>
          <Action look="plain" label="Remove {member.email}" run={() => remove(member)}>Remove</Action>
        {:else}
          <span class="quiet">{ROLES[member.role].title}</span>
        {/if}
      </Row>
    {:else}
      <li class="padded quiet">This graph has no members.</li>
    {/each}
  </ul>
</Section>
