<script lang="ts">
  const { urls }: { urls: string[] } = $props();
  let copied = $state(false);

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(urls[0] ?? "");
    copied = true;
  }
</script>

<section class="card">
  <p class="quiet">Paste this into Logseq as its sync server URL</p>
  <p class="url"><code>{urls[0]}</code> <button onclick={copy}>{copied ? "Copied" : "Copy"}</button></p>
  {#if urls.length > 1}
    <p class="quiet">Also at {urls.slice(1).join(", ")}</p>
  {/if}
</section>

<style>
  .url {
    display: flex;
    align-items: center;
    justify-content: space-between;
  }

  code {
    color: var(--accent);
    font-size: 18px;
  }
</style>
