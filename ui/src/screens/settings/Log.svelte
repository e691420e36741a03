<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import Action from "../../components/Action.svelte";
  import Loaded from "../../components/Loaded.svelte";
  import Section from "../../components/Section.svelte";

  const log = live(() => call("ReadLog", {}), generalNews);
</script>

<Section title="Log" text="The newest lines first. They hold no note text and no secrets.">
  {#snippet actions()}<Action run={log.refresh}>Refresh</Action>{/snippet}
  <Loaded from={log} empty="Nothing has been logged.">
    {#snippet children(lines)}<pre class="card padded">{lines.join("\n")}</pre>{/snippet}
  </Loaded>
</Section>

<style>
  pre { white-space: pre-wrap; }
</style>
