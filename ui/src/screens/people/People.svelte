<script lang="ts">
  import UserPlus from "@lucide/svelte/icons/user-plus";
  import { generalNews, live } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { HubView } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import Screen from "../../components/Screen.svelte";
  import Section from "../../components/Section.svelte";
  import When from "../../components/When.svelte";
  import { act } from "../../state/actions";
  import { ask } from "../../state/prompts.svelte";
  import Invite from "./Invite.svelte";
  import Person from "./Person.svelte";
  import Requests from "./Requests.svelte";

  const people = live(() => call("ListPeople", {}), generalNews);
  const invitations = live(() => call("ListInvitations", {}), generalNews);
  const hubs = live(() => call("ListHubs", {}), generalNews);
  const joined = $derived(hubs.value?.filter(({ own }) => !own) ?? []);
  let isInviting = $state(false);

  function stateOf({ connection, problem }: HubView): string {
    if (problem) return asSentence(problem);
    if (connection.state === "offline") return `Offline: ${connection.reason}`;
    return connection.state === "connected" ? `Connected at ${connection.address}` : connection.state === "revoked" ? "This computer was revoked there" : "Connecting…";
  }

  function leave(hub: HubView): Promise<unknown> {
    const text = "Its graphs stop syncing with this computer, until you are invited again. Your files stay.";
    return ask({ title: `Leave ${hub.name}?`, text, confirm: "Leave", danger: true, run: () => act("LeaveHub", { hub: hub["hub-id"] }) });
  }
</script>

<Screen title="People and devices">
  {#snippet actions()}<Action look="primary" run={() => (isInviting = true)}><UserPlus size={16} /> Invite</Action>{/snippet}
  <Requests />
  {#if invitations.value?.length}
    <Section title="Open invitations">
      <ul class="card rows">
        {#each invitations.value as { id, email, code, ...invitation } (id)}
          <Row title={email}>
            {#snippet text()}<code>{code}</code> · expires <When at={invitation["expires-at"]} />{/snippet}
            <Action look="plain" label="Withdraw the invitation of {email}" run={() => act("WithdrawInvitation", { invitation: id })}>Withdraw</Action>
          </Row>
        {/each}
      </ul>
    </Section>
  {/if}
  <Section title="People">
    <Loaded from={people} empty="Nobody is here yet.">
      {#snippet children(all)}
        {#each all as person (person["hub-id"] + person["user-id"])}
          <Person {person} isHere={joined.every((hub) => hub["hub-id"] !== person["hub-id"])} />
        {/each}
      {/snippet}
    </Loaded>
  </Section>
  {#if joined.length > 0}
    <Section title="Hubs that you have joined">
      <ul class="card rows">
        {#each joined as hub (hub["hub-id"])}
          <Row title={hub.name} text={stateOf(hub)}><Action look="plain" label="Leave {hub.name}" run={() => leave(hub)}>Leave</Action></Row>
        {/each}
      </ul>
    </Section>
  {/if}
</Screen>

{#if isInviting}<Invite close={() => (isInviting = false)} />{/if}
