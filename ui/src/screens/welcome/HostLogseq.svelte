<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Copy from "../../components/Copy.svelte";
  import Notice from "../../components/Notice.svelte";
  import Qr from "../../components/Qr.svelte";
  import Screen from "../../components/Screen.svelte";
  import Status from "../../components/Status.svelte";
  import { act } from "../../state/actions";
  import type { Graph } from "../../state/graphs.svelte";
  import { openGraph } from "../../state/route.svelte";
  import Requests from "../people/Requests.svelte";

  let { urls, graphs, back }: { urls: string[]; graphs: Graph[]; back: () => void } = $props();
  let chosen = $state(0);
  const url = $derived(urls[chosen] ?? "");
  const settings = live(() => call("GetSettings", {}), generalNews);
  const hosted = $derived(graphs.filter((graph) => graph.kind === "logseq" && graph["hosted-here"]));
  const connected = $derived(hosted.find(({ members }) => members.some(({ online }) => online)));
</script>

<Screen title="Host for Logseq" {back} narrow>
  {#snippet actions()}
    <span class="line state" role="status">
      {#if connected}<Status tone="good" label="Logseq is connected" />{:else}<Status tone="busy" label="Waiting for Logseq…" />{/if}
    </span>
  {/snippet}
  {#if connected}
    <Notice tone="good">
      “{connected.name}” syncs through this computer.
      {#snippet actions()}<Action run={() => openGraph(connected["graph-id"])}>Open it</Action>{/snippet}
    </Notice>
  {/if}
  <div class="card padded line address">
    <div class="stack tight grow">
      <h2>Sync server URL</h2>
      <Copy text={url} label="Sync server URL" />
      {#if urls.length > 1}
        <select bind:value={chosen} aria-label="This computer’s addresses">
          {#each urls as other, index (other)}<option value={index}>{other}</option>{/each}
        </select>
      {/if}
    </div>
    <Qr text={url} size={116} />
  </div>
  {#if settings.value?.["logseq-sign-in"] === false}
    <Notice tone="warn">
      Logseq accounts cannot ask to be let in yet. To check who they are, Roost fetches Logseq’s public signing keys; no notes are sent.
      {#snippet actions()}<Action look="primary" run={() => act("SetSetting", { name: "logseq-sign-in", value: true })}>Allow them</Action>{/snippet}
    </Notice>
  {/if}
  <Requests onlyIfAny />
  <ol>
    <li>In Logseq, paste that URL under <b>Settings › Advanced › Sync server URL</b>.</li>
    <li>Sign in there. <span class="quiet">Logseq’s apps still need their own Logseq account, even though your notes come here.</span></li>
    <li>Approve the request that appears on this page.</li>
    <li>Upload your graph in Logseq. On each other device, do the first two steps and download it.</li>
  </ol>
</Screen>

<style>
  .state { height: 32px; }
  .address { gap: 20px; }
  ol { display: grid; gap: 8px; padding-left: 22px; }
  li::marker { color: var(--accent); font-weight: 600; }
</style>
