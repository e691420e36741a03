<script lang="ts">
  import { generalNews, live } from "./api/live.svelte";
  import { announce, call, host } from "./api/node";
  import Action from "./components/Action.svelte";
  import CloseQuestion from "./components/CloseQuestion.svelte";
  import Loaded from "./components/Loaded.svelte";
  import Notice from "./components/Notice.svelte";
  import Prompts from "./components/Prompts.svelte";
  import Sidebar from "./components/Sidebar.svelte";
  import GraphScreen from "./screens/graph/GraphScreen.svelte";
  import Graphs from "./screens/graphs/Graphs.svelte";
  import Trash from "./screens/graphs/Trash.svelte";
  import People from "./screens/people/People.svelte";
  import Settings from "./screens/settings/Settings.svelte";
  import AddFolder from "./screens/welcome/AddFolder.svelte";
  import HostLogseq from "./screens/welcome/HostLogseq.svelte";
  import Join from "./screens/welcome/Join.svelte";
  import Welcome from "./screens/welcome/Welcome.svelte";
  import { askPassword } from "./state/actions";
  import { liveGraphs } from "./state/graphs.svelte";
  import { go, router } from "./state/route.svelte";

  const overview = live(() => call("GetOverview", {}), generalNews);
  const pulse = live(() => call("GetPulse", {}));
  const graphs = liveGraphs();
  const alerts = $derived(pulse.value?.alerts ?? []);
  const isFirstRun = $derived(graphs.value?.length === 0 && overview.value?.locked === false);
  const route = $derived(router.route);
  let [isDraggedOver, isClosing] = $state([false, false]);

  $effect(() => {
    if (!route && overview.value && (graphs.value || graphs.error)) go({ screen: isFirstRun ? "welcome" : "graphs" });
  });

  host.desktop?.onNudge((nudge) => {
    isDraggedOver = nudge.about === "dragging" && nudge.over;
    if (nudge.about === "link") go({ screen: "join", link: nudge.link });
    if (nudge.about === "dropped") go({ screen: "add-folder", path: nudge.paths[0] });
    if (nudge.about === "closing") isClosing = true;
  });

  const back = (): void => go({ screen: "welcome" });
  const unlock = (): Promise<void> => askPassword("password", (password) => call("UnlockKeys", { password }).then(() => announce({ about: "everything" })));
</script>

<div class="frame">
  {#if route && overview.value}
    <Sidebar {route} name={overview.value.name} pulse={pulse.value} />
    <main>
      {#if overview.value.locked}
        <div class="locked">
          <Notice tone="warn">
            Your keys are locked. This computer still hosts, but your folders are not syncing.
            {#snippet actions()}<Action look="primary" run={unlock}>Unlock</Action>{/snippet}
          </Notice>
        </div>
      {/if}
      {#if route.screen === "welcome"}
        <Welcome {isFirstRun} />
      {:else if route.screen === "add-folder"}
        {#key route.path}<AddFolder path={route.path} {back} />{/key}
      {:else if route.screen === "host"}
        <HostLogseq urls={overview.value.urls} graphs={graphs.value ?? []} {back} />
      {:else if route.screen === "join"}
        {#key route.link}<Join link={route.link} {back} />{/key}
      {:else if route.screen === "graphs"}
        <Graphs {graphs} {alerts} />
      {:else if route.screen === "trash"}
        <Trash />
      {:else if route.screen === "graph"}
        {#key route.graph}<GraphScreen {graphs} {route} {alerts} />{/key}
      {:else if route.screen === "people"}
        <People />
      {:else}
        <Settings tab={route.tab} overview={overview.value} />
      {/if}
    </main>
  {:else}
    <main class="starting"><h1 class="unseen">Roost</h1><Loaded from={overview} retry={host.desktop?.restart}><p></p></Loaded></main>
  {/if}
</div>

{#if isDraggedOver}<p class="drop">Drop a folder to sync it</p>{/if}
{#if isClosing}<CloseQuestion close={() => (isClosing = false)} />{/if}
<Prompts />

<style>
  .frame { display: grid; grid-template-columns: clamp(156px, 18vw, 200px) minmax(0, 1fr); height: 100vh; }
  main { position: relative; overflow-y: auto; }
  .starting { grid-column: 1 / -1; place-self: center; max-width: 560px; }
  .locked { padding: 16px 28px 0; }
  .drop { position: fixed; inset: 12px; display: grid; place-items: center; border: 2px dashed var(--accent); border-radius: 14px; background: color-mix(in srgb, var(--page) 92%, transparent); font-size: 18px; font-weight: 600; }
</style>
