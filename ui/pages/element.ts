type Tags = HTMLElementTagNameMap;

/** A string among the children becomes text, never markup. */
export function element<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Omit<Tags[Tag], "innerHTML" | "outerHTML">> = {},
  ...children: (Node | string)[]
): Tags[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Fills the page with one message. */
export function notice(heading: string, ...body: (Node | string)[]): void {
  document.title = heading;
  const paragraphs = body.map((part) => (typeof part === "string" ? element("p", {}, part) : part));
  document.body.replaceChildren(element("main", { className: "notice" }, element("h1", {}, heading), ...paragraphs));
}
