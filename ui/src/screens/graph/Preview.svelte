<script lang="ts">
  import { type Surroundings, imageType, renderMarkdown } from "../../../pages/markdown";
  import { host } from "../../api/node";
  import { lastName } from "../../state/format";
  import type { Library, Note } from "../../state/library";

  const PAGE = "#page/";

  let { text, note, library, follow }: { text: string; note: Note; library: Library; follow: (name: string) => void } = $props();

  const surroundings: Surroundings = {
    page: (target) => PAGE + encodeURIComponent(target),
    block: () => undefined,
    file(target) {
      const load = async (): Promise<string> => {
        const asset = await library.embedded(target);
        if (!asset) throw new Error("no such asset");
        return library.picture(asset);
      };
      return imageType(target) ? { name: lastName(target), load } : undefined;
    },
  };

  /** No link may take the window itself anywhere. */
  function click(event: MouseEvent): void {
    const href = (event.target as Element).closest("a")?.getAttribute("href");
    if (!href) return;
    event.preventDefault();
    if (href.startsWith(PAGE)) follow(decodeURIComponent(href.slice(PAGE.length)));
    else host.openOutside(href);
  }

  function render(holder: HTMLElement): void {
    const rendered = renderMarkdown(text, surroundings);
    rendered.addEventListener("click", click);
    holder.replaceChildren(rendered);
  }
</script>

{#if /\.(md|markdown)$/i.test(note.path)}<div {@attach render}></div>{:else}<pre>{text}</pre>{/if}

<style>
  pre { white-space: pre-wrap; }
</style>
