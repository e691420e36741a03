<!-- Something that is shown only once. -->
<script lang="ts">
  import Copy from "../../components/Copy.svelte";
  import Dialog from "../../components/Dialog.svelte";

  let { title, text, secret, close }: { title: string; text: string; secret: string; close: () => void } = $props();
</script>

<Dialog {title} {close}>
  <div class="stack">
    <p class="quiet">{text} It is shown only this once.</p>
    <Copy text={secret} label={title} />
    <div class="line end"><button class="button primary" onclick={close}>I have saved it</button></div>
  </div>
</Dialog>
