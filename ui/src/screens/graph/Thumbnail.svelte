<script lang="ts">
  import File from "@lucide/svelte/icons/file";
  import { imageType } from "../../../pages/markdown";
  import type { Library, Note } from "../../state/library";

  let { asset, library }: { asset: Note; library: Library } = $props();
  let source: string | undefined = $state();

  function loadWhenSeen(frame: HTMLElement): () => void {
    const observer = new IntersectionObserver((entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      if (source === undefined && imageType(asset.path)) library.picture(asset).then((url) => (source = url), () => (source = ""));
    });
    observer.observe(frame);
    return () => observer.disconnect();
  }
</script>

<li class="card">
  <div class="frame quiet" {@attach loadWhenSeen}>
    {#if source}<img src={source} alt="" onerror={() => (source = "")} />{:else}<File size={28} strokeWidth={1.5} />{/if}
  </div>
  <p class="small"><b class="clip" title={asset.path}>{asset.name}</b> <span class="quiet">{asset.detail}</span></p>
</li>

<style>
  li { overflow: hidden; }
  .frame { display: grid; place-items: center; height: 104px; background: var(--side); }
  img { width: 100%; height: 104px; object-fit: cover; }
  p { padding: 7px 10px; }
</style>
