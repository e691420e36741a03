<script lang="ts">
  import { live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { KeyPermission, OwnedStream } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Dialog from "../../components/Dialog.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import { act } from "../../state/actions";
  import { ask } from "../../state/prompts.svelte";
  import Secret from "./Secret.svelte";

  let { stream, close }: { stream: OwnedStream; close: () => void } = $props();
  const keys = live(() => call("ListStreamKeys", { stream: stream.id }), (event) => event.about !== "graph");
  let made: string | undefined = $state();

  const add = async (permission: KeyPermission): Promise<unknown> => (made = (await act("AddStreamKey", { stream: stream.id, permission })).key);

  function revoke(key: string): Promise<unknown> {
    const run = (): Promise<unknown> => act("RevokeStreamKey", { stream: stream.id, key });
    return ask({ title: `Revoke key ${key}?`, text: "The programs that use it are shut out at once.", confirm: "Revoke", danger: true, run });
  }
</script>

<Dialog title="Keys of “{stream.name}”" {close}>
  <div class="stack">
    <Loaded from={keys} empty="No keys. A key lets a program use this one stream.">
      {#snippet children(all)}
        <ul class="card rows">
          {#each all as { id, permission } (id)}
            <Row title={id} text={permission === "write" ? "Reads and publishes" : "Reads"}>
              <Action look="plain" label="Revoke key {id}" run={() => revoke(id)}>Revoke…</Action>
            </Row>
          {/each}
        </ul>
      {/snippet}
    </Loaded>
    <div class="line end">
      <Action run={() => add("read")}>New read key</Action>
      <Action run={() => add("write")}>New write key</Action>
      <Action look="primary" run={close}>Done</Action>
    </div>
  </div>
</Dialog>

{#if made}<Secret title="Stream key" text="Give it to the program that uses the stream." secret={made} close={() => (made = undefined)} />{/if}
