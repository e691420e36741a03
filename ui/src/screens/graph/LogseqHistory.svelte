<script lang="ts">
  import { live, never, newsOf } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Credentials, HistoryEntry } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Diff from "../../components/Diff.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Panes from "../../components/Panes.svelte";
  import Pick from "../../components/Pick.svelte";
  import { act } from "../../state/actions";
  import { dateAndTime } from "../../state/format";
  import { ask } from "../../state/prompts.svelte";
  import { openGraph } from "../../state/route.svelte";

  const PAGES_COMPARED = 5;
  const MOST_ENTRIES = 6400;

  let { graph, page, credentials, canRestore }: { graph: string; page: string | undefined; credentials: Credentials | null; canRestore: boolean } = $props();
  let limit = $state(50);
  let picked: HistoryEntry | undefined = $state.raw();
  const history = live(() => call("GetHistory", { graph, page, limit, credentials }), newsOf(() => graph));
  const entry = $derived(picked ?? history.value?.[0]);
  const changes = live(() => {
    // No answer yet: an empty one would say that nothing changed.
    if (!entry) return new Promise<never>(() => {});
    const { t, pages } = entry;
    const compare = async (name: string, page: string) => ({ name, page, lines: await call("DiffPage", { graph, page, from: { t: t - 1 }, to: { t }, credentials }) });
    return Promise.all(pages.slice(0, PAGES_COMPARED).map((page) => compare(page.name, page["page-id"])));
  }, never);

  function restore({ t, at }: HistoryEntry): Promise<unknown> {
    return ask({
      title: "Restore as a new graph?",
      text: `The new graph holds everything as it was just before this edit of ${dateAndTime(at)}. This one stays as it is.`,
      confirm: "Restore",
      run: async () => openGraph((await act("RestoreGraph", { graph, at: { t: t - 1 } }))["graph-id"]),
    });
  }
</script>

<Loaded from={history} empty="Nothing has been edited since the upload.">
  {#snippet children(entries)}
    <Panes>
      {#snippet list()}
        {#each entries as other (other.t)}
          <Pick title={other.pages.map(({ name }) => name).join(", ") || "The graph"} text={dateAndTime(other.at)} chosen={other.t === entry?.t} onclick={() => (picked = other)} />
        {/each}
        {#if entries.length === limit && limit < MOST_ENTRIES}<button class="button plain" onclick={() => (limit *= 2)}>Show earlier</button>{/if}
      {/snippet}
      {#snippet detail()}
        {#if entry}
          <div class="line">
            <h2 class="clip grow">{entry.email ?? "A removed account"}</h2>
            {#if canRestore}<Action run={() => restore(entry)}>Restore to before…</Action>{/if}
          </div>
          <Loaded from={changes} empty="This edit changed no page’s text.">
            {#snippet children(pages)}
              {#each pages as { name, page, lines } (page)}<h3>{name}</h3><Diff {lines} />{/each}
            {/snippet}
          </Loaded>
        {/if}
      {/snippet}
    </Panes>
  {/snippet}
</Loaded>
