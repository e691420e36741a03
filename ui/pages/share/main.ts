// Reads a share link. Its key is in the fragment, which a browser sends to no one.

import "../base.css";
import "./share.css";
import { notice } from "../element";
import { pauseAfter } from "../pause";
import { Library } from "./library";
import { Final, Link } from "./link";
import { View } from "./view";

const link = Link.from(location.hash.slice(1));
let redraw: (() => void) | undefined;
addEventListener("hashchange", () => (Link.from(location.hash.slice(1))?.secret === link?.secret ? redraw?.() : location.reload()));

async function follow(link: Link): Promise<void> {
  const library = new Library(link);
  const view = new View(library);
  notice("Opening…");
  for (let failures = 0; ; ) {
    try {
      if (await link.hasNews()) {
        const before = library.index;
        await library.refresh();
        redraw = () => view.draw();
        if (library.index !== before) redraw();
      }
      view.showConnection(true);
      failures = 0;
    } catch (error) {
      if (error instanceof Final) {
        redraw = undefined;
        return notice(error.heading, error.message);
      }
      if (!redraw) notice("The hub does not answer", "Trying again. Check that you are on its network.");
      view.showConnection(false);
      link.forget();
      await pauseAfter(failures++);
    }
  }
}

if (link) void follow(link);
else notice("This link is not complete", "Its key, the part after the #, is missing or cut short. Copy the whole address.");
