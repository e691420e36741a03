<script lang="ts">
  import { onMount } from "svelte";
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Joined } from "../../api/types";
  import Form from "../../components/Form.svelte";
  import Screen from "../../components/Screen.svelte";
  import { act } from "../../state/actions";
  import { tell } from "../../state/prompts.svelte";
  import { go, openGraph } from "../../state/route.svelte";

  let { link, back }: { link: string | undefined; back: () => void } = $props();
  const nearby = live(() => call("ListNearby", {}), generalNews);
  let [invite, address] = $state(["", ""]);
  let picked: string | undefined = $state();
  let offer: Joined | undefined = $state();
  const isCode = $derived(!invite.trim().startsWith("roost:"));
  const hubs = $derived(nearby.value ?? []);
  /** Empty for a typed address. */
  const hub = $derived(picked ?? hubs[0]?.name ?? "");

  // Until the user goes on, a link from outside makes Roost contact nobody.
  onMount(() => void (invite = link ?? ""));

  async function look(): Promise<void> {
    offer = await call("PreviewInvitation", { invite: invite.trim(), hub: isCode ? hub || address.trim() : null });
  }

  async function join({ invite }: Joined): Promise<void> {
    // Another device of a person takes that person's keys, so none must be made first.
    const joined = await act("Join", { invite }, (password) => call("Join", { invite, password }));
    tell(`You have joined ${joined["hub-name"]}.${joined["awaits-key"] ? ` The key arrives when ${joined["invited-by"]} is next online.` : ""}`);
    if (joined["graph-id"]) openGraph(joined["graph-id"]);
    else go({ screen: "graphs" });
  }
</script>

<Screen title="Join a hub" {back} narrow>
  <div class="card padded">
    {#if offer}
      {@const accepted = offer}
      <Form run={() => join(accepted)} submit="Join" cancel={back}>
        <p>
          <b>{offer["invited-by"]}</b> invites you to
          {#if offer["graph-name"]}<b>{offer["graph-name"]}</b> on{/if}
          the hub <b>{offer["hub-name"]}</b>, as <b>{offer.email}</b>.
        </p>
        <p class="quiet">Join only if you expected this. None of your notes are shared by joining.</p>
      </Form>
    {:else}
      <Form run={look} submit="Continue">
        <p class="quiet">
          {link ? "A link asks you to join a hub. Continue to see whose it is; you decide after that." : "On the other computer, open a graph and choose Invite."}
        </p>
        <label class="field">Code or link <input bind:value={invite} autocomplete="off" spellcheck="false" required /></label>
        {#if isCode}
          <fieldset class="stack tight">
            <legend>Hub</legend>
            {#each hubs as { name, fingerprint, addresses } (fingerprint)}
              <label class="line"><input type="radio" name="hub" checked={hub === name} onchange={() => (picked = name)} /> {name} <span class="quiet small">{addresses[0]}</span></label>
            {:else}
              <p class="quiet small" role="status">{nearby.error ? "Looking for nearby hubs is turned off." : "Looking for nearby hubs…"} The invitation shows its hub’s address.</p>
            {/each}
            {#if hubs.length > 0}<label class="line"><input type="radio" name="hub" checked={!hub} onchange={() => (picked = "")} /> Another</label>{/if}
            {#if !hub}<input bind:value={address} aria-label="Hub address" placeholder="192.168.1.20:8787" required />{/if}
          </fieldset>
        {/if}
      </Form>
    {/if}
  </div>
</Screen>

<style>
  legend { padding: 0 0 4px; font-weight: 500; }
</style>
