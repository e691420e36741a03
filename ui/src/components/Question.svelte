<script lang="ts">
  import { untrack } from "svelte";
  import type { Question } from "../state/prompts.svelte";
  import Dialog from "./Dialog.svelte";
  import Form from "./Form.svelte";

  let { question, settle }: { question: Question; settle: (answers: string[] | undefined) => void } = $props();
  const answers = $state(untrack(() => question.fields ?? []).map((field) => field.value ?? ""));
  let repeated = $state("");

  const SHORT_PASSWORD = 12;
  const isShort = (password = ""): boolean => password.length > 0 && password.length < SHORT_PASSWORD;

  async function run(): Promise<void> {
    const isMistyped = question.fields?.some((field, index) => field.kind === "new-password" && answers[index] !== repeated);
    if (isMistyped) throw new Error("The two passwords differ. Type them again.");
    await question.run?.(answers);
    settle([...answers]);
  }
</script>

<Dialog title={question.title} close={() => settle(undefined)}>
  <Form {run} submit={question.confirm} danger={question.danger} cancel={() => settle(undefined)}>
    {#if question.text}<p class="quiet">{question.text}</p>{/if}
    {#each question.fields ?? [] as { label, kind = "text" }, index (label)}
      <label class="field">
        {label}
        <input type={kind === "new-password" ? "password" : kind} bind:value={answers[index]} autocomplete="off" required />
      </label>
      {#if kind === "new-password"}
        {#if isShort(answers[index])}<p class="quiet small" role="status">Under {SHORT_PASSWORD} characters is easy to guess. A few unrelated words are safer.</p>{/if}
        <label class="field">The same again <input type="password" bind:value={repeated} autocomplete="off" required /></label>
      {/if}
    {/each}
  </Form>
</Dialog>
