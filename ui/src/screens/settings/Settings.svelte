<script lang="ts">
  import { generalNews, live } from "../../api/live.svelte";
  import { call } from "../../api/node";
  import type { Overview } from "../../api/types";
  import Loaded from "../../components/Loaded.svelte";
  import Screen from "../../components/Screen.svelte";
  import Tabs from "../../components/Tabs.svelte";
  import { type SettingsTab, go } from "../../state/route.svelte";
  import Backups from "./Backups.svelte";
  import Doctor from "./Doctor.svelte";
  import General from "./General.svelte";
  import Log from "./Log.svelte";
  import Network from "./Network.svelte";
  import Password from "./Password.svelte";
  import SignIn from "./SignIn.svelte";
  import Storage from "./Storage.svelte";
  import Streams from "./Streams.svelte";

  const TABS: SettingsTab[] = ["general", "network", "logseq", "password", "backups", "storage", "streams", "doctor", "log"];
  const tabs = TABS.map((id) => ({ id, title: id.charAt(0).toUpperCase() + id.slice(1) }));

  let { tab, overview }: { tab: SettingsTab; overview: Overview } = $props();
  const all = live(() => call("GetSettings", {}), generalNews);
</script>

<Screen title="Settings">
  <Tabs label="Settings" {tabs} current={tab} choose={(tab) => go({ screen: "settings", tab })} />
  <Loaded from={all}>
    {#snippet children(settings)}
      {#if tab === "general"}<General {settings} {overview} />
      {:else if tab === "network"}<Network {settings} {overview} />
      {:else if tab === "logseq"}<SignIn {settings} />
      {:else if tab === "password"}<Password />
      {:else if tab === "backups"}<Backups />
      {:else if tab === "storage"}<Storage directory={overview["data-dir"]} />
      {:else if tab === "streams"}<Streams />
      {:else if tab === "doctor"}<Doctor />
      {:else}<Log />{/if}
    {/snippet}
  </Loaded>
</Screen>
