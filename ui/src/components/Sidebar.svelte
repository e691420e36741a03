<script lang="ts">
  import Library from "@lucide/svelte/icons/library";
  import Settings from "@lucide/svelte/icons/settings";
  import Users from "@lucide/svelte/icons/users";
  import logo from "../../../icons/roost.svg";
  import type { Health, Pulse } from "../api/types";
  import type { Tone } from "../state/graphs.svelte";
  import { type Route, go } from "../state/route.svelte";
  import Status from "./Status.svelte";

  const TONES: Record<Health, Tone> = { fine: "good", syncing: "busy", waiting: "warn", attention: "warn" };

  let { route, name, pulse }: { route: Route; name: string; pulse: Pulse | undefined } = $props();
  const current = $derived(route.screen === "people" || route.screen === "settings" ? route.screen : "graphs");
  const requests = $derived(pulse?.alerts.filter(({ kind }) => kind === "request").length);
  const places = $derived([
    { title: "Graphs", icon: Library, to: { screen: "graphs" } },
    { title: "People", icon: Users, to: { screen: "people" }, badge: requests },
    { title: "Settings", icon: Settings, to: { screen: "settings", tab: "general" } },
  ] satisfies { to: Route; [more: string]: unknown }[]);
</script>

<nav aria-label="Main">
  <p class="line brand"><img src={logo} alt="" width="26" height="26" /> Roost</p>
  {#each places as { title, icon: Icon, to, badge } (title)}
    <button class="line" aria-current={to.screen === current ? "page" : undefined} onclick={() => go(to)}>
      <Icon size={17} /> <span class="grow">{title}</span>
      {#if badge}<span class="badge">{badge}<span class="unseen"> waiting</span></span>{/if}
    </button>
  {/each}
  <div class="foot">
    <b class="clip small" title={name}>{name}</b>
    {#if pulse}<Status tone={TONES[pulse.health]} label={pulse.summary} />{/if}
  </div>
</nav>

<style>
  nav { display: flex; flex-direction: column; gap: 2px; padding: 26px 10px 16px; border-right: 1px solid var(--line); background: var(--side); }
  .brand { margin: 0 8px 18px; font-size: 16px; font-weight: 650; }
  button { gap: 10px; padding: 7px 10px; border-radius: 7px; color: var(--quiet); font-weight: 500; }
  button:hover { background: var(--hover); }
  button[aria-current] { background: var(--card); box-shadow: 0 0 0 1px var(--line); color: var(--text); }
  .badge { padding: 0 7px; border-radius: 10px; background: var(--accent); color: var(--on-accent); font-size: 12px; }
  .foot { margin: auto 10px 0; }
</style>
