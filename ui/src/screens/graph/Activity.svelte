<script lang="ts">
  import { live, newsOf } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Happening } from "../../api/types";
  import Loaded from "../../components/Loaded.svelte";
  import Section from "../../components/Section.svelte";
  import When from "../../components/When.svelte";
  import { count, endOfToday } from "../../state/format";

  const WORDS: Record<Happening, string> = {
    edited: "edited",
    joined: "joined",
    left: "left",
    shared: "shared a link",
    unshared: "revoked a link",
    restored: "restored an earlier state",
  };
  const day = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

  let { graph }: { graph: string } = $props();
  let shown = $state(6);
  const activity = live(() => call("GetActivity", { graph, "chart-until": endOfToday() }), newsOf(() => graph));
</script>

<Section title="Activity">
  <Loaded from={activity} empty="Nothing has happened here yet." isEmpty={({ events }) => events.length === 0}>
    {#snippet children({ events, chart, ...scale })}
      {@const most = Math.max(...chart, 1)}
      <div class="card padded stack tight">
        <div class="chart" role="img" aria-label="{count(chart.reduce((sum, bar) => sum + bar, 0), 'event')} in the last {chart.length} days">
          {#each chart as bar, index (index)}
            <span class:any={bar > 0} style:height="{(100 * bar) / most}%" title="{day.format(scale['chart-from'] + index * scale['bar-ms'])}: {count(bar, 'event')}"></span>
          {/each}
        </div>
        <p class="line quiet small axis"><span class="grow">{day.format(scale["chart-from"])}</span> Today</p>
        <ul>
          {#each events.slice(0, shown) as event (event.offset)}
            <li class="line">
              <span class="clip">{event.email ?? "The hub’s owner"}</span>
              <span class="quiet deed">{WORDS[event.type]}</span>
              <span class="quiet small when"><When at={event.at} /></span>
            </li>
          {/each}
        </ul>
        {#if events.length > shown}<div><button class="button" onclick={() => (shown = events.length)}>Show more</button></div>{/if}
      </div>
    {/snippet}
  </Loaded>
</Section>

<style>
  .chart { display: flex; align-items: flex-end; gap: 3px; height: 48px; }
  .chart span { flex: 1; min-height: 3px; border-radius: 2px; background: var(--line); }
  .chart .any { background: var(--accent); }
  .axis { margin-top: -6px; }
  li { gap: 5px; padding: 2px 0; }
  .deed, .when { flex: none; }
  .when { margin-left: auto; padding-left: 12px; }
</style>
