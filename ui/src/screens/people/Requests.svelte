<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Request } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { act } from "../../state/actions";
  import { ask } from "../../state/prompts.svelte";

  let { onlyIfAny = false }: { onlyIfAny?: boolean } = $props();
  const requests = live(async () => (await call("ListRequests", {})).filter(({ kind }) => !onlyIfAny || kind === "logseq-account" || kind === "command-line"), generalNews);

  function describe({ kind, id, ...request }: Request): string {
    if (kind === "command-line") return `Approve only if your browser shows the code ${id}.`;
    if (kind === "logseq-account") return request["email-verified"] ? "A Logseq account asks to be let in." : "A Logseq account asks to be let in. Its address is not verified.";
    return kind === "denied" ? "Denied" : "Approved in advance";
  }

  function approve({ id, kind, email }: Request): Promise<unknown> {
    if (kind !== "command-line") return act("ApproveRequest", { request: id });
    const fields = [{ label: "The e-mail address of the account that it may use", value: email ?? "" }];
    return ask({ title: `Approve login ${id}?`, fields, confirm: "Approve", run: ([as]) => act("ApproveRequest", { request: id, "as-email": as }) });
  }
</script>

{#if !onlyIfAny || requests.value?.length}
  <Section title="Requests">
    <Loaded from={requests} empty="Nobody is waiting to be let in.">
      {#snippet children(all)}
        <ul class="card rows">
          {#each all as request (request.id)}
            {@const name = request.kind === "command-line" ? "Logseq’s command line" : (request.email ?? request.id)}
            <Row title={name} text={describe(request)}>
              {#if request.kind !== "denied"}<Action label="Deny {name}" run={() => act("DenyRequest", { request: request.id })}>Deny</Action>{/if}
              {#if request.kind !== "approved-in-advance"}<Action look="primary" label="Approve {name}" run={() => approve(request)}>Approve</Action>{/if}
            </Row>
          {/each}
        </ul>
      {/snippet}
    </Loaded>
  </Section>
{/if}
