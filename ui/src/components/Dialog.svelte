<script lang="ts">
  import type { Snippet } from "svelte";

  let { title, close, children }: { title: string; close: () => void; children: Snippet } = $props();
  const id = $props.id();

  function open(dialog: HTMLDialogElement): () => void {
    const opener = document.activeElement;
    dialog.showModal();
    return () => queueMicrotask(() => opener instanceof HTMLElement && opener.focus());
  }
</script>

<dialog class="card" aria-labelledby={id} onclose={close} {@attach open}>
  <h2 {id}>{title}</h2>
  {@render children()}
</dialog>

<style>
  dialog { width: 480px; max-width: calc(100vw - 32px); padding: 20px; color: inherit; box-shadow: 0 16px 48px #0004; }
  dialog::backdrop { background: #0006; }
  h2 { margin-bottom: 12px; font-size: 17px; }
</style>
