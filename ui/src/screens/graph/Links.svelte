<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { ShareView } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Copy from "../../components/Copy.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Notice from "../../components/Notice.svelte";
  import Qr from "../../components/Qr.svelte";
  import Section from "../../components/Section.svelte";
  import When from "../../components/When.svelte";
  import { act } from "../../state/actions";
  import { count } from "../../state/format";
  import { ask } from "../../state/prompts.svelte";

  let { graph, canShare }: { graph: string; canShare: boolean } = $props();
  const shares = live(() => call("ListShares", { graph }), newsOf(() => graph));
  const titleOf = ({ chosen, link }: ShareView): string => chosen?.join(", ") ?? (link ? "The whole graph" : "A link from another device");

  function shareAll(): Promise<unknown> {
    const text = "For a day, anyone with the link who can reach the hub can read every page, with your edits as you make them.";
    return ask({ title: "Share the whole graph?", text, confirm: "Make the link", run: () => act("CreateShare", { graph }) });
  }

  function revoke({ id }: ShareView): Promise<unknown> {
    const text = "It stops working at once, for good. What its readers have saved stays with them.";
    return ask({ title: "Revoke this link?", text, confirm: "Revoke", danger: true, run: () => act("RevokeShare", { share: id }) });
  }
</script>

<Section title="Share links" text="Read-only, in any browser, for a day. The key is in the link, so the hub cannot read what it serves.">
  {#snippet actions()}{#if canShare}<Action run={shareAll}>Share the whole graph…</Action>{/if}{/snippet}
  <Loaded from={shares} empty="No links. To share one page, open it and choose “Share a link”.">
    {#snippet children(all)}
      {#each all as share (share.id)}
        <div class="card padded line share">
          <div class="stack tight grow">
            <div class="line">
              <div class="grow">
                <h3 class="clip">{titleOf(share)}</h3>
                <p class="quiet small">{share.contents ? `${count(share.contents.pages, "page")} · by` : "By"} {share.email} · expires <When at={share["expires-at"]} /></p>
              </div>
              <Action look="danger" run={() => revoke(share)}>Revoke…</Action>
            </div>
            {#if share.link}<Copy text={share.link} label="Share link" />{/if}
            {#if share.problem}<Notice tone="warn">{asSentence(share.problem)}</Notice>{/if}
            {#if share.contents?.["left-out"].length}<Notice tone="warn">Left out: {share.contents["left-out"].slice(0, 5).join("; ")}</Notice>{/if}
          </div>
          {#if share.link}<Qr text={share.link} size={124} />{/if}
        </div>
      {/each}
    {/snippet}
  </Loaded>
</Section>

<style>
  .share { gap: 16px; }
</style>
