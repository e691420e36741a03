<script lang="ts">
  import type { AllSettings, Overview } from "../../api/types";
  import Row from "../../components/Row.svelte";
  import Section from "../../components/Section.svelte";
  import Setting from "./Setting.svelte";

  let { settings, overview }: { settings: AllSettings; overview: Overview } = $props();
</script>

<Section title="This hub">
  <ul class="card rows">
    <Row title="Addresses" text={overview.urls.join(", ")} />
    <Row title="Certificate fingerprint">{#snippet text()}<code>{overview.fingerprint}</code>{/snippet}</Row>
    <Setting {settings} name="plain-http" title="Plain HTTP" text="Logseq and browsers need it unless you have a certificate. Others on the network can read what passes that way. Roost’s own apps always use TLS." />
    <Setting {settings} name="anonymous-broadcast-megabytes" title="Megabytes for anonymous broadcasts" text="What programs without an account may store here for a day. Zero turns them off." />
  </ul>
</Section>
<Section title="With a domain name">
  <ul class="card rows">
    <Setting {settings} name="public-url" title="Public URL" text="The https:// address of a proxy in front of this hub." />
    <Setting {settings} name="trusted-proxies" title="Trusted proxies" text="Their IP addresses, with commas between." />
    <Setting {settings} name="tls-certificate" title="Certificate" text="The full path of a PEM file." />
    <Setting {settings} name="tls-key" title="Certificate’s key" text="The full path of a PEM file." />
  </ul>
</Section>
