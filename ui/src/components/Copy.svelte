<script lang="ts">
  import Check from "@lucide/svelte/icons/check";
  import Copy from "@lucide/svelte/icons/copy";

  let { text, label }: { text: string; label: string } = $props();
  let isCopied = $state(false);
  let field: HTMLInputElement;

  async function copy(): Promise<void> {
    field.select();
    // Some web views refuse the clipboard API but allow the old command.
    isCopied = await navigator.clipboard.writeText(text).then(() => true, () => document.execCommand("copy"));
  }
</script>

<div class="line">
  <input class="grow" readonly value={text} aria-label={label} bind:this={field} />
  <button class="button" type="button" onclick={copy} onblur={() => (isCopied = false)}>
    {#if isCopied}<Check size={15} /> Copied{:else}<Copy size={15} /> Copy{/if}<span class="unseen">{label}</span>
  </button>
</div>

<style>
  input { font: 12.5px ui-monospace, SFMono-Regular, Consolas, monospace; text-overflow: ellipsis; }
</style>
