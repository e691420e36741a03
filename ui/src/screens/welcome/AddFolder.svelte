<script lang="ts">
  import Folder from "@lucide/svelte/icons/folder";
  import { untrack } from "svelte";
  import { generalNews, live, never } from "../../api/live.svelte";
  import { call, host } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Choice from "../../components/Choice.svelte";
  import Form from "../../components/Form.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Screen from "../../components/Screen.svelte";
  import Section from "../../components/Section.svelte";
  import { act, pickFolder } from "../../state/actions";
  import { lastName } from "../../state/format";
  import { go, openGraph } from "../../state/route.svelte";

  let { path, back }: { path: string | undefined; back: () => void } = $props();
  const places = live(() => call("FindPlaces", {}), never);
  const hubs = live(() => call("ListHubs", {}), generalNews);
  const joined = $derived(hubs.value?.filter(({ own }) => !own) ?? []);
  let name = $state(untrack(() => lastName(path ?? "")));
  let hub: string | null = $state(null);

  const choose = (path?: string): void => go({ screen: "add-folder", path });

  async function add(path: string): Promise<void> {
    openGraph((await act("AddFolder", { path, name, hub }))["graph-id"]);
  }
</script>

<Screen title="Sync a folder" back={path ? () => choose() : back} narrow>
  {#if path}
    <div class="card padded">
      <Form run={() => add(path)} submit="Start syncing">
        <p class="quiet">Your files stay in <code>{path}</code>. They are encrypted before they leave this computer.</p>
        <label class="field">Name <input bind:value={name} required /></label>
        {#if joined.length > 0}
          <label class="field">
            Hosted on
            <select bind:value={hub}>
              <option value={null}>This computer</option>
              {#each joined as other (other["hub-id"])}<option value={other["hub-id"]}>{other.name}</option>{/each}
            </select>
          </label>
        {/if}
      </Form>
    </div>
  {:else}
    <Section title="Found on this computer">
      <Loaded from={places} empty="No Logseq or Obsidian folder was found in the usual places." isEmpty={({ found }) => found.length === 0}>
        {#snippet children({ found })}
          <ul class="card rows">
            {#each found as { path, app } (path)}
              <Choice icon={Folder} title={lastName(path)} text="{app} · {path}" onclick={() => choose(path)} />
            {/each}
          </ul>
        {/snippet}
      </Loaded>
    </Section>
    <div class="line">
      <Action run={async () => choose(await pickFolder("Choose a folder to sync"))}>Choose a folder…</Action>
      {#if host.desktop}<span class="quiet">or drop one on this window</span>{/if}
    </div>
  {/if}
</Screen>
