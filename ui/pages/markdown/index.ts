// Notes as elements. No text is ever parsed as HTML, and nothing is loaded but the files that the caller hands over.

import "./markdown.css";
import type { Token } from "markdown-it";
import { element } from "../element";
import { parse } from "./parse";

export interface EmbeddedFile {
  name: string;
  /** A `blob:` or `data:` URL. */
  load(): Promise<string>;
}

/** What a page's references lead to. Each gives undefined for what is not there, which then shows as plain text. */
export interface Surroundings {
  /** An `href` for a page's name or relative path. */
  page(target: string): string | undefined;
  file(target: string): EmbeddedFile | undefined;
  block(id: string): { text: string; href: string } | undefined;
}

const IMAGE_TYPES = new Map([
  ...["png", "jpeg", "gif", "webp", "avif", "bmp"].map((name) => [name, `image/${name}`] as const),
  ["jpg", "image/jpeg"],
  ["svg", "image/svg+xml"],
]);
const CONTAINERS = new Set("p h1 h2 h3 h4 h5 h6 blockquote ul ol li table thead tbody tr th td em strong s".split(" "));
const OUTSIDE = /^(?:https?:\/\/|mailto:)/i;

export function imageType(name: string): string | undefined {
  return IMAGE_TYPES.get(name.split(".").pop()?.toLowerCase() ?? "");
}

export function renderMarkdown(text: string, surroundings: Surroundings): HTMLElement {
  const { frontMatter, isOutline, tokens } = parse(text);
  const root = element("div", { className: isOutline ? "markdown outline" : "markdown" });
  if (frontMatter) root.append(element("pre", { className: "front-matter" }, frontMatter));
  append(root, tokens, surroundings);
  return root;
}

function append(root: HTMLElement, tokens: Token[], surroundings: Surroundings): void {
  const open = [root];
  for (const token of tokens) {
    const parent = open.at(-1) ?? root;
    if (token.type === "inline") append(parent, token.children ?? [], surroundings);
    else if (token.nesting === 0) parent.append(leaf(token, surroundings));
    else if (token.nesting === 1) open.push(parent.appendChild(container(token, surroundings)));
    else open.pop();
  }
}

function container(token: Token, surroundings: Surroundings): HTMLElement {
  if (token.type === "link_open") return link(attribute(token, "href"), surroundings);
  const made = document.createElement(CONTAINERS.has(token.tag) ? token.tag : "span");
  if (token.hidden) made.className = "tight";
  if (made instanceof HTMLOListElement) made.start = Number(attribute(token, "start") || 1);
  if (made instanceof HTMLTableCellElement) made.className = attribute(token, "style").replace("text-align:", "align-");
  if (token.tag === "p" || token.tag.startsWith("h")) made.dir = "auto";
  return made;
}

function leaf(token: Token, surroundings: Surroundings): Node | string {
  const { type, content } = token;
  switch (type) {
    case "softbreak":
    case "hardbreak":
      return element("br");
    case "hr":
      return element("hr");
    case "code_inline":
      return element("code", {}, content);
    case "code_block":
    case "fence":
      return element("pre", {}, element("code", {}, content));
    case "image":
      return embed(attribute(token, "src"), content, surroundings);
    case "embed": {
      const [target = "", label = ""] = content.split("|");
      return embed(target, /^[\dx]*$/.test(label) ? "" : label, surroundings);
    }
    case "wikilink": {
      const [target = "", label = target] = content.split("|");
      return pageLink(surroundings.page(content) ?? surroundings.page(target), label);
    }
    case "hashtag":
      return pageLink(surroundings.page(content), `#${content}`);
    case "block_reference": {
      const block = surroundings.block(content);
      return pageLink(block?.href, block?.text ?? "(a block from elsewhere)");
    }
    case "highlight":
      return element("mark", {}, content);
    case "property":
      return element("span", { className: "property" }, `${content}: `);
    case "task":
      return element("span", { className: /^(DONE|CANCEL)/.test(content) ? "task finished" : "task" }, `${content} `);
    case "checkbox":
      return element("input", { type: "checkbox", checked: content !== " ", disabled: true, ariaLabel: "Done" });
    case "image_size":
      return "";
    default:
      return content;
  }
}

function link(target: string, surroundings: Surroundings): HTMLElement {
  if (OUTSIDE.test(target)) return element("a", { href: target, target: "_blank", rel: "noopener noreferrer" });
  return pageLink(surroundings.page(decoded(target).replace(/^\[\[(.*)\]\]$/, "$1")));
}

function pageLink(href: string | undefined, ...label: string[]): HTMLElement {
  return href === undefined ? element("span", { className: "absent" }, ...label) : element("a", { href }, ...label);
}

/** An image from elsewhere becomes a link, since loading it would tell its host who is reading. */
function embed(target: string, label: string, surroundings: Surroundings): HTMLElement {
  const file = OUTSIDE.test(target) ? undefined : surroundings.file(decoded(target));
  if (!file) return Object.assign(link(target, surroundings), { textContent: label || decoded(target) });
  if (!imageType(file.name)) return element("button", { onclick: () => void save(file) }, `Download ${label || file.name}`);
  const image = element("img", { alt: label || file.name });
  file.load().then(
    (url) => (image.src = url),
    () => image.replaceWith(pageLink(undefined, image.alt)),
  );
  return image;
}

async function save(file: EmbeddedFile): Promise<void> {
  element("a", { href: await file.load(), download: file.name }).click();
}

function attribute(token: Token, name: string): string {
  return String(token.attrGet(name) ?? "");
}

export function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
