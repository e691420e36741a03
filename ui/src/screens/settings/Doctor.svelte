<script lang="ts">
  import { asSentence, call } from "../../api/node";
  import type { Finding, Severity } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import Status from "../../components/Status.svelte";
  import type { Standing } from "../../state/graphs.svelte";

  const STANDINGS: Record<Severity, Standing> = {
    fine: { tone: "good", label: "Fine" },
    warning: { tone: "warn", label: "Warning" },
    problem: { tone: "bad", label: "Problem" },
  };

  let findings: Finding[] | undefined = $state();
</script>

<Section title="Doctor" text="It reads every database through and checks the network and the backups. Large graphs take a while.">
  {#snippet actions()}<Action look="primary" run={async () => (findings = await call("RunDoctor", {}))}>Check now</Action>{/snippet}
  {#if findings}
    <ul class="card rows">
      {#each findings as { severity, subject, message, cure }, index (index)}
        <Row title={subject.charAt(0).toUpperCase() + subject.slice(1)} text="{asSentence(message)} {cure ? asSentence(cure) : ''}"><Status {...STANDINGS[severity]} /></Row>
      {/each}
    </ul>
  {/if}
</Section>
