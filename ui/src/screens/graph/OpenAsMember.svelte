<script lang="ts">
  import { call } from "../../api/node";
  import type { Credentials } from "../../api/types";
  import Form from "../../components/Form.svelte";
  import type { Graph } from "../../state/graphs.svelte";

  let { graph, open }: { graph: Graph; open: (credentials: Credentials) => void } = $props();
  let email: string | undefined = $state();
  let password = $state("");

  async function check(): Promise<void> {
    const credentials = { email: email ?? null, password, server: null };
    await call("ListPages", { graph: graph["graph-id"], credentials });
    open(credentials);
  }
</script>

<div class="card padded">
  <Form run={check} submit="Open">
    <p class="quiet">This graph is encrypted. To read it here, give the encryption password that you use in Logseq. It is forgotten when you leave the graph.</p>
    <label class="field">
      Member
      <select bind:value={email}>{#each graph.members as member (member["user-id"])}<option>{member.email}</option>{/each}</select>
    </label>
    <label class="field">Password <input type="password" bind:value={password} required /></label>
  </Form>
</div>
