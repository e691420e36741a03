// The reader: a list of pages beside the one that is open.

import { element } from "../element";
import { decoded, renderMarkdown } from "../markdown";
import type { Library, Page } from "./library";

const MAX_LISTED = 300;

export class View {
  private readonly title = element("strong");
  private readonly status = element("span", { className: "quiet", role: "status" });
  private readonly menu = element("button", { ariaExpanded: "false", onclick: () => this.showMenu(this.menu.ariaExpanded !== "true") }, "Pages");
  private readonly search = element("input", { type: "search", placeholder: "Search", ariaLabel: "Search", oninput: () => this.drawList() });
  private readonly list = element("ul", { onclick: () => this.showMenu(false) });
  private readonly nav = element("nav", { ariaLabel: "Pages" }, this.search, this.list);
  private readonly article = element("main");
  private shown: Page | undefined;
  private shownShape = "";
  /** What opens without a page in the address. It is chosen once, so that a new page does not displace it. */
  private home: string | undefined;

  constructor(private readonly library: Library) {}

  draw(): void {
    if (!this.article.isConnected) {
      const header = element("header", {}, this.menu, this.title, this.status);
      document.body.replaceChildren(header, element("div", { className: "reader" }, this.nav, this.article));
    }
    const { pages, index } = this.library;
    this.title.textContent = index?.title ?? "";
    this.nav.hidden = this.menu.hidden = pages.length < 2;
    this.drawPage();
    this.drawList();
  }

  showConnection(isConnected: boolean): void {
    const minutes = Math.max(1, Math.round(((this.library.index?.["expires-at"] ?? 0) - Date.now()) / 60_000));
    const left = minutes < 90 ? `${minutes} min` : `${Math.round(minutes / 60)} h`;
    this.status.textContent = isConnected ? `Ends in ${left}` : "Reconnecting…";
  }

  private drawPage(): void {
    const { pages, index } = this.library;
    const at = (path: string | undefined) => pages.find((page) => page.path === path);
    this.home = (at(this.home) ?? pages.find(({ name }) => /^(readme|index|home|contents)$/i.test(name)) ?? pages[0])?.path;
    const page = at(decoded(location.hash.split("/").slice(1).join("/")) || this.home);
    document.title = page?.name ?? index?.title ?? "";
    if (!page) {
      this.article.replaceChildren(element("p", { className: "quiet" }, "This page is not in the link. It may have been deleted or renamed."));
    } else if (this.hasChanged(page)) {
      const body = renderMarkdown(page.text, this.library.surroundingsOf(page));
      const hasHeading = body.querySelector(":scope > :not(.front-matter)")?.tagName === "H1";
      // Holds the reader's place while the images of the new rendering arrive.
      this.article.style.minHeight = page.path === this.shown?.path ? `${scrollY + innerHeight - this.article.offsetTop}px` : "";
      this.article.replaceChildren(hasHeading ? "" : element("h1", {}, page.name), body);
    }
    if (page?.path !== this.shown?.path) scrollTo(0, 0);
    [this.shown, this.shownShape] = [page, this.library.shape];
  }

  /** An edit elsewhere should not take away the reader's selection. */
  private hasChanged({ path, text }: Page): boolean {
    const quotesOtherPages = text.includes("((");
    return path !== this.shown?.path || text !== this.shown.text || this.library.shape !== this.shownShape || quotesOtherPages;
  }

  private drawList(): void {
    const wanted = this.search.value.trim().toLowerCase();
    const has = (text: string) => text.toLowerCase().includes(wanted);
    const { pages } = this.library;
    const found = [...pages.filter(({ name }) => has(name)), ...pages.filter(({ name, text }) => !has(name) && has(text))];
    const rows = found.slice(0, MAX_LISTED).map((page) => {
      const ariaCurrent = page === this.shown ? "page" : null;
      return element("li", {}, element("a", { href: this.library.hrefOf(page), title: page.path, ariaCurrent }, page.name));
    });
    const more = found.length - rows.length;
    const note = more > 0 ? `${more} more. Search to find them.` : found.length === 0 && "No page has that.";
    this.list.replaceChildren(...rows, note ? element("li", { className: "quiet" }, note) : "");
  }

  private showMenu(isShown: boolean): void {
    this.menu.ariaExpanded = String(isShown);
    this.nav.classList.toggle("open", isShown);
  }
}
