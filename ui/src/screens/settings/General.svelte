<script lang="ts">
  import { live, never } from "../../api/live.svelte";
  import { host } from "../../api/node";
  import type { AllSettings, Overview } from "../../api/types";
  import Action from "../../components/Action.svelte";
  import Row from "../../components/Row.svelte";
  import Switch from "../../components/Switch.svelte";
  import Setting from "./Setting.svelte";

  let { settings, overview }: { settings: AllSettings; overview: Overview } = $props();
  const { desktop } = host;
  const startsAtLogin = live(async () => desktop?.startAtLogin(), never);
</script>

<ul class="card rows">
  <Setting {settings} name="name" title="This computer’s name" text="Nearby computers see it as {overview.name}." />
  <Setting {settings} name="email" title="Your e-mail address" text="Others on this hub see it as your name. No mail is sent." />
  {#if desktop}
    <Row title="Start at login" text="Roost starts without its window, and syncs.">
      <Switch label="Start at login" on={startsAtLogin.value ?? false} set={(on) => desktop.startAtLogin(on).then(startsAtLogin.refresh)} />
    </Row>
  {/if}
  <Row title="Roost {overview.version}" text={desktop && "Closing the window keeps syncing. Quitting stops it for everyone who uses this hub."}>
    {#if desktop}<Action run={() => desktop.close(true)}>Quit</Action>{/if}
  </Row>
</ul>
