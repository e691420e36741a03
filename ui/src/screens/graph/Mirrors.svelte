<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { asSentence, call } from "../../api/node";
  import type { Credentials, Exported, MirrorView } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Notice from "../../components/Notice.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act, pickFolder } from "../../state/actions";
  import { count } from "../../state/format";
  import { tell } from "../../state/prompts.svelte";

  let { graph, credentials }: { graph: string; credentials: Credentials | null } = $props();
  const mirrors = live(() => call("ListMirrors", {}), newsOf(() => graph));
  const stateOf = (mirror: MirrorView): string => (mirror.state === "stopped" ? asSentence(mirror.reason) : mirror.state === "current" ? "Mirror, up to date" : "Mirror, starting");

  async function write(how: "ExportGraph" | "AddMirror"): Promise<void> {
    const directory = await pickFolder("Choose an empty folder");
    const { pages, assets, problems }: Exported = await act(how, { graph, directory, credentials });
    tell(`Wrote ${count(pages, "page")} and ${count(assets, "asset")} to ${directory}. ${problems.slice(0, 3).map(asSentence).join(" ")}`, problems.length > 0);
  }
</script>

<Section title="As Markdown">
  {#if mirrors.error}<Notice tone="bad">{mirrors.error}</Notice>{/if}
  <ul class="card rows">
    <Row title="Export" text="Write every page and asset to a folder, once."><Action run={() => write("ExportGraph")}>Export…</Action></Row>
    <Row title="Mirror" text="Keep a read-only copy that follows every edit."><Action run={() => write("AddMirror")}>Add a mirror…</Action></Row>
    {#each mirrors.value?.filter((mirror) => mirror["graph-id"] === graph) ?? [] as mirror (mirror.directory)}
      <Row title={mirror.directory} text={stateOf(mirror)}>
        <Action look="plain" label="Stop the mirror in {mirror.directory}" run={() => act("RemoveMirror", { directory: mirror.directory })}>Stop</Action>
      </Row>
    {/each}
  </ul>
</Section>
