<script lang="ts">
  import { type Matters, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { OwnedStream } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act } from "../../state/actions";
  import { count } from "../../state/format";
  import { ask } from "../../state/prompts.svelte";
  import StreamKeys from "./StreamKeys.svelte";

  const matters: Matters = (event) => event.about !== "graph";
  const streams = live(() => call("ListStreams", {}), matters);
  const webhooks = live(() => call("ListWebhooks", {}), matters);
  let keysOf: OwnedStream | undefined = $state();

  const create = (): Promise<unknown> => ask({ title: "New stream", fields: [{ label: "Name" }], confirm: "Create", run: ([name = ""]) => act("CreateStream", { name, public: false }) });

  function remove({ id, name, messages }: OwnedStream): Promise<unknown> {
    const text = `Its ${count(messages, "message")} and its keys are gone for good.`;
    return ask({ title: `Delete “${name}”?`, text, confirm: "Delete", danger: true, run: () => act("DeleteStream", { stream: id }) });
  }
</script>

<Section title="Streams" text="Logs of messages that your own programs write and follow.">
  {#snippet actions()}<Action run={create}>New stream…</Action>{/snippet}
  <Loaded from={streams} empty="No streams.">
    {#snippet children(all)}
      <ul class="card rows">
        {#each all as stream (stream.id)}
          <Row title={stream.name}>
            {#snippet text()}{stream.public ? "Public" : "Private"} · {count(stream.messages, "message")} · {count(stream.keys, "key")}<br /><code>{stream.id}</code>{/snippet}
            <Action look="plain" label="Keys of {stream.name}" run={() => (keysOf = stream)}>Keys…</Action>
            <Action look="danger" label="Delete {stream.name}" run={() => remove(stream)}>Delete</Action>
          </Row>
        {/each}
      </ul>
    {/snippet}
  </Loaded>
</Section>
<Section title="Webhooks" text="Addresses that programs have asked to be told of changes at.">
  <Loaded from={webhooks} empty="No webhooks.">
    {#snippet children(all)}
      <ul class="card rows">
        {#each all as { id, email, resource, problem, ...webhook } (id)}
          <Row title={webhook["callback-uri"]} text="{resource} · {email}{problem ? ` · failing: ${problem}` : ''}">
            <Action look="plain" label="Remove {webhook['callback-uri']}" run={() => act("RemoveWebhook", { id })}>Remove</Action>
          </Row>
        {/each}
      </ul>
    {/snippet}
  </Loaded>
</Section>

{#if keysOf}<StreamKeys stream={keysOf} close={() => (keysOf = undefined)} />{/if}
