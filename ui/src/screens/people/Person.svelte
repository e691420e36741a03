<script lang="ts">
  import Laptop from "@lucide/svelte/icons/laptop";
  import type { DeviceView, PersonView, Trust } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Avatar from "../../components/Avatar.svelte";
  import Row from "../../components/Row.svelte";
  import When from "../../components/When.svelte";
  import { act } from "../../state/actions";
  import { ask } from "../../state/prompts.svelte";

  const TRUST: Record<Trust, string> = { "first-use": "Key not verified", invitation: "Key verified by invitation", verified: "Key verified", own: "Your key" };

  let { person, isHere }: { person: PersonView; isHere: boolean } = $props();
  const { email } = $derived(person);

  function verify(): Promise<unknown> {
    const text = "Ask them, in person or by phone, for the fingerprint beside their own name under People.";
    const run = ([fingerprint = ""]: string[]) => act("TrustPerson", { email, fingerprint, hub: person["hub-id"] });
    return ask({ title: `Verify ${email}`, text, fields: [{ label: "Fingerprint" }], confirm: "Verify", run });
  }

  function remove(): Promise<unknown> {
    const text = "They lose their account and every graph on this hub, and edits that they have not sent yet never arrive. They keep the copies that they have.";
    return ask({ title: `Remove ${email}?`, text, confirm: "Remove", danger: true, run: () => act("RemoveUser", { email }) });
  }

  function revoke(device: DeviceView): Promise<unknown> {
    const text = "It is cut off at once, and edits that it has not sent yet never arrive. It keeps the files that it has, and folder keys change so that it can read nothing later.";
    return ask({ title: `Revoke ${device.name}?`, text, confirm: "Revoke", danger: true, run: () => act("RevokeDevice", { device: device["device-id"] }) });
  }
</script>

<ul class="card rows">
  <Row title={person.you ? `${email} (you)` : email}>
    {#snippet lead()}<Avatar {email} />{/snippet}
    {#snippet text()}
      {[!isHere && `On ${person["hub-name"]}`, person.trust ? TRUST[person.trust] : "No key known yet"].filter(Boolean).join(" · ")}
      {#if person.fingerprint}<br /><code>{person.fingerprint}</code>{/if}
    {/snippet}
    {#if !person.you}<Action look="plain" label="Verify {email}" run={verify}>Verify</Action>{/if}
    {#if isHere && !person.you}<Action look="plain" label="Remove {email}" run={remove}>Remove</Action>{/if}
  </Row>
  {#each person.devices as device (device["device-id"])}
    <Row title={device.name}>
      {#snippet lead()}<span class="quiet device"><Laptop size={18} /></span>{/snippet}
      {#snippet text()}{device["this-device"] ? "This computer, added" : "Added"} <When at={device["created-at"]} />{/snippet}
      {#if device.revoked}
        <span class="quiet">Revoked</span>
      {:else if !device["this-device"] && (isHere || person.you)}
        <Action look="plain" label="Revoke {device.name}" run={() => revoke(device)}>Revoke</Action>
      {/if}
    </Row>
  {/each}
</ul>

<style>
  .device { display: grid; flex: none; place-items: center; width: 28px; }
</style>
