<script lang="ts">
  import type { AllSettings } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Row from "../../components/Row.svelte";
  import Switch from "../../components/Switch.svelte";
  import { act } from "../../state/actions";
  import { ask } from "../../state/prompts.svelte";

  let { settings, name, title, text }: { settings: AllSettings; name: keyof AllSettings; title: string; text: string } = $props();
  const value = $derived(settings[name]);
  const spelled = $derived(Array.isArray(value) ? value.join(", ") : String(value ?? ""));
  const set = (value: string | boolean | null): Promise<unknown> => act("SetSetting", { name, value });
  const change = (): Promise<unknown> => ask({ title, text, fields: [{ label: title, value: spelled }], confirm: "Save", run: ([typed = ""]) => set(typed) });
</script>

{#if typeof value === "boolean"}
  <Row {title} {text}><Switch label={title} on={value} {set} /></Row>
{:else}
  <Row {title} text={spelled || text}>
    {#if spelled && name !== "email"}<Action look="plain" label="Reset {title}" run={() => set(null)}>Reset</Action>{/if}
    <Action label="Change {title}" run={change}>Change</Action>
  </Row>
{/if}
