<script lang="ts">
  import { live } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { TrashItem, TrashKind } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import Screen from "../../components/Screen.svelte";
  import When from "../../components/When.svelte";
  import { act } from "../../state/actions";
  import { ask, tell } from "../../state/prompts.svelte";
  import { go } from "../../state/route.svelte";

  const KINDS: Record<TrashKind, string> = { graph: "Graph", contents: "Earlier contents", asset: "Asset", "user-keys": "Keys", "graph-key": "Graph key" };
  const trash = live(() => call("ListTrash", {}));
  const titleOf = (item: TrashItem): string => [item["graph-name"], item.subject].filter(Boolean).join(" · ");

  async function restore(item: TrashItem): Promise<void> {
    const text = "Whatever has taken its place goes to the trash instead.";
    if (item.kind !== "graph" && !(await ask({ title: "Restore this?", text, confirm: "Restore" }))) return;
    tell(asSentence((await act("RestoreFromTrash", { item: item.id })) ?? `restored “${titleOf(item)}”`));
  }
</script>

<Screen title="Trash" back={() => go({ screen: "graphs" })}>
  <Loaded from={trash} empty="Nothing is in the trash. What is deleted from this hub waits here for 30 days.">
    {#snippet children(items)}
      <ul class="card rows">
        {#each items as item (item.id)}
          <Row title={titleOf(item)}>
            {#snippet text()}{KINDS[item.kind]} · deleted <When at={item["discarded-at"]} /> · gone for good <When at={item["expires-at"]} />{/snippet}
            <Action label="Restore {titleOf(item)}" run={() => restore(item)}>Restore</Action>
          </Row>
        {/each}
      </ul>
    {/snippet}
  </Loaded>
</Screen>
