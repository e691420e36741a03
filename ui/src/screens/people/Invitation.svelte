<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Invitation as Made } from "../../api/types";
  import Copy from "../../components/Copy.svelte";
  import Qr from "../../components/Qr.svelte";
  import Status from "../../components/Status.svelte";
  import When from "../../components/When.svelte";

  let { invitation, hubId, close }: { invitation: Made; hubId?: string; close: () => void } = $props();
  const open = live(() => call("ListInvitations", {}));
  const hubs = live(() => call("ListHubs", {}), generalNews);
  const hub = $derived(hubs.value?.find((hub) => (hubId ? hub["hub-id"] === hubId : hub.own)));
  const isUsed = $derived(open.value?.every(({ id }) => id !== invitation.id));
</script>

<div class="stack">
  <div class="line top">
    <div class="stack tight grow">
      <p class="quiet">On the other computer, choose <b>Join a nearby hub</b>{#if hub}, pick <b>{hub.name}</b> ({hub.addresses[0]}){/if} and type:</p>
      <p class="code">{invitation.code}</p>
    </div>
    <Qr text={invitation.invite} />
  </div>
  <div class="stack tight">
    <Copy text={invitation.invite} label="Invitation link" />
    <p class="quiet small">Or send this link privately. It works once, for {invitation.email}, and expires <When at={invitation["expires-at"]} />.</p>
  </div>
  <div class="line">
    <span class="grow line" role="status"><Status tone={isUsed ? "good" : "busy"} label={isUsed ? "It has been used" : "Waiting for them…"} /></span>
    <button class="button primary" onclick={close}>Done</button>
  </div>
</div>

<style>
  .top { align-items: flex-start; gap: 20px; }
  .code { font: 600 24px ui-monospace, SFMono-Regular, Consolas, monospace; letter-spacing: 0.04em; user-select: all; }
</style>
