<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { FileNote, FileState } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Notice from "../../components/Notice.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act } from "../../state/actions";
  import { count } from "../../state/format";
  import { ask } from "../../state/prompts.svelte";
  import Conflict from "./Conflict.svelte";

  const STATES: Record<Exclude<FileState, "review">, string> = {
    failed: "Not synced",
    "held-deletion": "Deletion held",
    "stand-in": "Renamed here",
    "kept-local": "Only on this computer",
    sending: "Sending",
    receiving: "Receiving",
  };

  let { graph, folder }: { graph: string; folder: string } = $props();
  const textOf = async (path: string): Promise<string> => (await call("ReadFile", { folder, path }).catch(() => undefined))?.text ?? `${path}\n(no text to show)`;

  async function conflictsIn({ path, conflicts, ...note }: FileNote) {
    const original = note["copy-of"];
    if (original === null) return conflicts.map((conflict) => ({ path, conflict, ...conflict }));
    return [{ path, conflict: null, first: await textOf(original), second: await textOf(path) }];
  }

  const review = live(async () => {
    const detail = await call("GetFolder", { folder });
    return { ...detail, conflicts: (await Promise.all(detail.notes.filter(({ state }) => state === "review").map(conflictsIn))).flat() };
  }, newsOf(() => graph));

  function confirmDeletions(held: number): Promise<unknown> {
    const text = "They disappear from every member’s folder. You can still restore them from the history.";
    return ask({ title: `Delete ${count(held, "file")} everywhere?`, text, confirm: "Delete", danger: true, run: () => act("DecideDeletions", { folder, delete: true }) });
  }
</script>

<Loaded from={review} empty="Nothing to review. Conflicts and files that cannot sync appear here." isEmpty={({ notes }) => notes.length === 0}>
  {#snippet children({ conflicts, notes, ...detail })}
    {@const others = notes.flatMap(({ state, ...note }) => (state === "review" ? [] : { ...note, state }))}
    {#if detail["held-deletions"] > 0}
      <Notice tone="warn">
        {count(detail["held-deletions"], "file")} vanished from this folder at once. The other devices keep them until you decide.
        {#snippet actions()}
          <Action look="danger" run={() => confirmDeletions(detail["held-deletions"])}>Delete everywhere…</Action>
          <Action look="primary" run={() => act("DecideDeletions", { folder, delete: false })}>Bring them back</Action>
        {/snippet}
      </Notice>
    {/if}
    {#if conflicts.length > 0}
      <Section title="Conflicts" text="Two people changed the same place, and both versions were kept. The one that you drop stays in the history.">
        {#each conflicts as { path, conflict, first, second }, index (`${index} ${path}`)}
          <Conflict {path} {first} {second} keep={(keep) => act("SettleConflict", { folder, path, conflict, keep })} />
        {/each}
      </Section>
    {/if}
    {#if others.length > 0}
      <Section title="Files that are not in step" text={detail["more-notes"] > 0 ? `${count(detail["more-notes"], "more is", "more are")} not listed.` : undefined}>
        <ul class="card rows">
          {#each others as { path, state, detail }, index (index)}
            <Row title={path} text={detail ? asSentence(detail) : undefined}><span class="quiet">{STATES[state]}</span></Row>
          {/each}
        </ul>
      </Section>
    {/if}
  {/snippet}
</Loaded>
