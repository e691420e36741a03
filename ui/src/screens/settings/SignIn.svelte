<script lang="ts">
  import type { AllSettings } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import { go } from "../../state/route.svelte";
  import Setting from "./Setting.svelte";

  let { settings }: { settings: AllSettings } = $props();
</script>

<ul class="card rows">
  <Setting {settings} name="logseq-sign-in" title="Logseq sign-in" text="Logseq accounts may ask to be let in, and you approve each. Roost fetches Logseq’s public signing keys to check them." />
  <Row title="Connect Logseq" text="The sync URL and the steps."><Action run={() => go({ screen: "host" })}>Show</Action></Row>
</ul>
<Section title="Whose accounts" text="Change these only if Logseq changes its sign-in.">
  <ul class="card rows">
    <Setting {settings} name="logseq-issuer" title="Issuer" text="The address that signs the accounts’ tokens." />
    <Setting {settings} name="logseq-client-ids" title="Client IDs" text="The apps that tokens may be for, with commas between." />
  </ul>
</Section>
