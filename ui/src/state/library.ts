// A folder's files and a Logseq graph's pages, behind one interface.

import { imageType } from "../../pages/markdown";
import { call } from "../api/node";
import type { Credentials, PageView } from "../api/types";
import { bytes, lastName } from "./format";

export interface Note {
  /** A file's path or a page's id. */
  id: string;
  name: string;
  path: string;
  detail?: string;
}

export interface Listing {
  notes: Note[];
  total: number;
}

export interface Library {
  notes(search: string, limit: number): Promise<Listing>;
  assets(limit: number): Promise<Listing>;
  /** Null for what is not text. */
  text(id: string): Promise<string | null>;
  /** A `data:` URL, in which an SVG's scripts can do nothing. */
  picture(asset: Note): Promise<string>;
  /** The asset that a note refers to, if it may exist. */
  embedded(target: string): Promise<Note | undefined>;
}

function dataUrl(name: string, base64: string): string {
  return `data:${imageType(name) ?? "application/octet-stream"};base64,${base64}`;
}

export function folderLibrary(folder: string): Library {
  async function list(search: string, limit: number, only: "notes" | "assets" | null): Promise<Listing> {
    const { files, total } = await call("ListFiles", { folder, search, offset: 0, limit, only });
    const directory = (path: string): string => path.slice(0, Math.max(path.lastIndexOf("/"), 0));
    const detail = (path: string, size: number): string => (only === "assets" ? bytes(size) : directory(path));
    return { notes: files.map(({ path, size }) => ({ id: path, path, name: lastName(path), detail: detail(path, size) })), total };
  }

  return {
    notes: (search, limit) => list(search, limit, search ? null : "notes"),
    assets: (limit) => list("", limit, "assets"),
    text: async (path) => (await call("ReadFile", { folder, path })).text,
    async picture({ path }) {
      const { text, base64 } = await call("ReadFile", { folder, path });
      if (text !== null) return `data:${imageType(path)},${encodeURIComponent(text)}`;
      return dataUrl(path, base64 ?? "");
    },
    embedded: async (target) => {
      const { notes } = await list(lastName(target), 20, "assets");
      return notes.find(({ path }) => path.endsWith(target.replace(/^(\.*\/)+/, "")));
    },
  };
}

export function logseqLibrary(graph: string, credentials: Credentials | null): Library {
  const asNote = (page: PageView, detail?: string): Note => ({ id: page["page-id"], name: page.name, path: page.path, detail });
  const first = (notes: Note[], limit: number): Listing => ({ notes: notes.slice(0, limit), total: notes.length });

  let listing: Promise<Note[]> | undefined;

  /** The pictures of one note all ask at once, and share the answer. */
  function assets(): Promise<Note[]> {
    return (listing ??= listAssets().finally(() => (listing = undefined)));
  }

  async function listAssets(): Promise<Note[]> {
    const all = await call("ListAssets", { graph, credentials });
    return all.map(({ title, path, size, ...asset }) => ({ id: asset["asset-id"], name: title, path, detail: size === null ? undefined : bytes(size) }));
  }

  return {
    async notes(query, limit) {
      if (!query) return first((await call("ListPages", { graph, credentials })).map((page) => asNote(page)), limit);
      const hits = await call("SearchPages", { graph, query, credentials });
      const isFirstOnItsPage = (id: string, index: number): boolean => hits.findIndex(({ page }) => page["page-id"] === id) === index;
      return first(hits.map(({ page, line, text }) => asNote(page, line > 0 ? text : undefined)).filter(({ id }, index) => isFirstOnItsPage(id, index)), limit);
    },
    assets: async (limit) => first(await assets(), limit),
    text: async (page) => (await call("GetPage", { graph, page, credentials })).markdown,
    picture: async ({ id, path }) => dataUrl(path, await call("GetAsset", { graph, asset: id, credentials })),
    embedded: async (target) => (await assets()).find(({ path }) => lastName(path) === lastName(target)),
  };
}
