<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { GraphView, Invitation as Made, Role } from "../../api/types";
  import Dialog from "../../components/Dialog.svelte";
  import Form from "../../components/Form.svelte";
  import { act } from "../../state/actions";
  import { tell } from "../../state/prompts.svelte";
  import Invitation from "./Invitation.svelte";
  import { ROLES } from "./roles";

  let { graph, close }: { graph?: GraphView; close: () => void } = $props();
  const people = live(() => call("ListPeople", {}), generalNews);
  const addable = $derived(
    people.value?.filter((person) => person["hub-id"] === graph?.["hub-id"] && !person.you && !graph.members.some(({ email }) => email === person.email)) ?? [],
  );
  let isForMe = $state(false);
  let email = $state("");
  let role: Role = $state("member");
  let invitation: Made | undefined = $state();
  const isKnown = $derived(!isForMe && addable.some((person) => person.email === email.trim()));

  async function invite(): Promise<void> {
    const id = graph?.["graph-id"];
    if (isKnown && id) {
      tell((await act("AddMember", { graph: id, email: email.trim(), role })).notice);
      return close();
    }
    invitation = await act("Invite", isForMe ? { hub: graph?.["hub-id"] } : { email: email.trim(), graph: id, role: id ? role : null });
  }
</script>

<Dialog title={graph ? `Invite to “${graph.name}”` : "Invite to this hub"} {close}>
  {#if invitation}
    <Invitation {invitation} hubId={graph?.["hub-id"]} {close} />
  {:else}
    <Form run={invite} submit={isKnown ? "Add them" : "Make an invitation"} cancel={close}>
      <fieldset class="line who" aria-label="Whom to invite">
        <label class="line"><input type="radio" name="who" bind:group={isForMe} value={false} /> Someone else</label>
        <label class="line"><input type="radio" name="who" bind:group={isForMe} value={true} /> Another computer of mine</label>
      </fieldset>
      {#if isForMe}
        <p class="quiet">It gets every graph that you have on this hub, and asks for your password.</p>
      {:else}
        <label class="field">
          Their e-mail address
          <input bind:value={email} list="known-people" inputmode="email" autocomplete="off" required />
          <span class="quiet small hint">It is only their name here. No mail is sent.</span>
        </label>
        <datalist id="known-people">{#each addable as person (person["user-id"])}<option value={person.email}></option>{/each}</datalist>
        {#if graph}
          <label class="field">
            Role
            <select bind:value={role}>{#each Object.entries(ROLES) as [id, { title, text }] (id)}<option value={id}>{title}: {text}</option>{/each}</select>
          </label>
        {/if}
      {/if}
    </Form>
  {/if}
</Dialog>

<style>
  .who { gap: 20px; }
  .hint { font-weight: 400; }
</style>
