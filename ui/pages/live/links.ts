/** Absolute URLs by relation. */
export type Links = Partial<Record<string, string>>;

export function parseLinks(header: string | null | undefined, base: string): Links {
  const links: Links = {};
  for (const [, target = "", parameters = ""] of (header ?? "").matchAll(/<([^>]*)>([^<]*)/g)) {
    const [, quoted, bare] = /;\s*rel=(?:"([^"]*)"|([^\s;,]+))/.exec(parameters) ?? [];
    for (const relation of (quoted ?? bare ?? "").split(" ")) links[relation] = new URL(target, base).href;
  }
  return links;
}

/** Null takes the parameter out. */
export function withParameter(uri: string, name: string, value: string | null): string {
  const url = new URL(uri);
  if (value === null) url.searchParams.delete(name);
  else url.searchParams.set(name, value);
  return url.href;
}
