// What a link holds, and what the references in its pages lead to.

import { type EmbeddedFile, type Surroundings, imageType } from "../markdown";
import type { Entry, Index, Link } from "./link";

export type Page = Entry & { name: string; text: string };

/** A browser has six connections to a host, and the long poll takes one. */
const FETCHED_AT_ONCE = 4;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const folded = (name: string) => name.normalize("NFC").toLowerCase();
const lastName = (path: string) => path.slice(path.lastIndexOf("/") + 1);
const isPage = (entry: Entry): entry is Page => entry.text !== undefined;

export class Library {
  index: Index | undefined;
  /** By name. */
  pages: Page[] = [];
  /** Changes whenever a reference may lead somewhere else. */
  shape = "";
  private packs = new Map<number, { hash: string; entries: Entry[] }>();
  private byPath = new Map<string, Entry>();
  private byName = new Map<string, Entry>();
  /** By a file's first episode, which is another whenever its bytes are. */
  private readonly urls = new Map<number | undefined, Promise<string>>();

  constructor(private readonly link: Link) {}

  /** Fetches the packs that have changed. */
  async refresh(): Promise<void> {
    const index = await this.link.json<Index>(0);
    if (index.revision <= (this.index?.revision ?? -1)) return;
    const due = index.packs.filter(([episode, hash]) => this.packs.get(episode)?.hash !== hash);
    const fetchDue = async () => {
      for (let pack = due.pop(); pack; pack = due.pop()) {
        this.packs.set(pack[0], { hash: pack[1], entries: await this.link.json<Entry[]>(pack[0]) });
      }
    };
    await Promise.all(Array.from({ length: FETCHED_AT_ONCE }, fetchDue));
    const listed = index.packs.flatMap(([episode]) => this.packs.get(episode)?.entries ?? []);
    const entries = [...new Map(listed.map((entry) => [entry.path, entry])).values()];
    const collator = new Intl.Collator(undefined, { numeric: true });
    this.pages = entries.filter(isPage).sort((a, b) => collator.compare(a.name, b.name));
    this.byPath = new Map(entries.map((entry) => [folded(entry.path), entry]));
    // Of two with one name, the one with the shorter path wins.
    entries.sort((a, b) => b.path.length - a.path.length);
    this.byName = new Map(entries.flatMap((entry) => namesOf(entry).map((name) => [folded(name), entry] as const)));
    this.shape = JSON.stringify([...this.byName].map(([name, { path, parts }]) => [name, path, parts]));
    this.index = index;
  }

  hrefOf(page: Entry): string {
    return `#${this.link.secret}/${encodeURIComponent(page.path)}`;
  }

  surroundingsOf(from: Page): Surroundings {
    return {
      page: (target) => {
        const found = [target, target.replace(/#.*/, "")].map((name) => this.find(from, name)).find((it) => it && isPage(it));
        return found && this.hrefOf(found);
      },
      file: (target) => {
        const found = this.find(from, target.replace(/#.*/, ""));
        return found?.parts && this.fileOf(found.path, found.parts);
      },
      block: (id) => {
        const page = this.pages.find(({ text }) => text.includes(`id:: ${id}`));
        const above = page?.text.slice(0, page.text.indexOf(`id:: ${id}`)).split("\n").reverse();
        const text = above?.find((line) => /^\s*- /.test(line))?.replace(/^\s*- (#+ )?|\[\[|\]\]/g, "");
        return page && { text: text ?? page.name, href: this.hrefOf(page) };
      },
    };
  }

  private find(from: Page, target: string): Entry | undefined {
    const names = target.startsWith("/") ? [] : from.path.split("/").slice(0, -1);
    for (const name of target.split("/")) {
      if (name === "..") names.pop();
      else if (name !== "." && name !== "") names.push(name);
    }
    const paths = [names.join("/"), target].flatMap((path) => [path, `${path}.md`]);
    return paths.map((path) => this.byPath.get(folded(path))).find(Boolean) ?? this.byName.get(folded(target));
  }

  private fileOf(path: string, parts: number[]): EmbeddedFile {
    const download = async () => {
      const bytes = await Promise.all(parts.map((part) => this.link.open(part)));
      const blob = new Blob(bytes, { type: imageType(path) ?? "application/octet-stream" });
      // An SVG can hold script. Opened by itself, a blob would run that as this page, and a data URL as no one.
      return blob.type === "image/svg+xml" ? dataUrlOf(blob) : URL.createObjectURL(blob);
    };
    const load = () => {
      const url = this.urls.get(parts[0]) ?? download();
      this.urls.set(parts[0], url);
      url.catch(() => this.urls.delete(parts[0]));
      return url;
    };
    return { name: lastName(path), load };
  }
}

/** All that a link may call it. */
function namesOf(entry: Entry): string[] {
  if (!isPage(entry)) return [lastName(entry.path)];
  const declared = [...entry.text.slice(0, 2000).matchAll(/^(title|alias):: (.*)$/gm)].flatMap(([, key, value = ""]) =>
    key === "title" ? [value.trim()] : value.split(",").map((alias) => alias.replace(/\[\[|\]\]/g, "").trim()),
  );
  return [entry.name, lastName(entry.path), ...declared, ...journalNames(entry.path)];
}

/** Logseq links to `journals/2026_12_01.md` as "Dec 1st, 2026". */
function journalNames(path: string): string[] {
  const [, year, month, day] = (/(?:^|\/)(\d{4})_(\d\d)_(\d\d)\.md$/.exec(path) ?? []).map(Number);
  if (!month || !day) return [];
  const suffix = (day < 11 || day > 13 ? ["th", "st", "nd", "rd"][day % 10] : undefined) ?? "th";
  return [`${MONTHS[month - 1]} ${day}${suffix}, ${year}`];
}

function dataUrlOf(blob: Blob): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result as string), onerror: reject });
    reader.readAsDataURL(blob);
  });
}
