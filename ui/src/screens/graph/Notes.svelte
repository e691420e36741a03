<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Panes from "../../components/Panes.svelte";
  import { act } from "../../state/actions";
  import { lastName } from "../../state/format";
  import type { Library, Note } from "../../state/library";
  import { openGraph } from "../../state/route.svelte";
  import NoteList from "./NoteList.svelte";
  import Preview from "./Preview.svelte";

  let { graph, library }: { graph: string; library: Library } = $props();
  let search = $state("");
  let limit = $state(100);
  let picked: Note | undefined = $state.raw();
  const listing = live(() => library.notes(search.trim(), limit), newsOf(() => graph));
  const note = $derived(picked ?? listing.value?.notes[0]);
  const id = $derived(note?.id);
  const opened = live(async () => (id === undefined ? null : { id, text: await library.text(id) }), newsOf(() => graph));
  const text = $derived(opened.value?.text);

  async function follow(target: string): Promise<void> {
    const stem = (name: string): string => lastName(name).replace(/\.md$/i, "").toLowerCase();
    const found = (await library.notes(stem(target), 200)).notes.find(({ name }) => stem(name) === stem(target));
    if (found) picked = found;
    else search = stem(target);
  }

  async function share({ path }: Note): Promise<void> {
    await act("CreateShare", { graph, pages: [path] });
    openGraph(graph, "links");
  }
</script>

<Panes>
  {#snippet list()}<NoteList {listing} bind:search bind:limit chosen={id} choose={(next) => (picked = next)} />{/snippet}
  {#snippet detail()}
    {#if note}
      <div class="line">
        <h2 class="clip grow" title={note.path}>{note.name}</h2>
        <Action look="plain" label="History of this note" run={() => openGraph(graph, "history", note.id)}>History</Action>
        <Action run={() => share(note)}>Share a link</Action>
      </div>
      <Loaded from={opened} empty="There is no text to show." isEmpty={() => !text}>
        {#if text}<Preview {text} {note} {library} {follow} />{/if}
      </Loaded>
    {/if}
  {/snippet}
</Panes>
