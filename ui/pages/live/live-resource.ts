// A browser's client for LiveResource. It fetches, begins to long-poll, and stops that once the hub pushes instead.

import { pauseAfter } from "../pause";
import { type Links, parseLinks, withParameter } from "./links";
import { type Receiver, overEvents, overSocket } from "./push";

export interface Item {
  id: string;
  deleted: boolean;
}

export type Push = "socket" | "events";
export type Transport = Push | "polling" | "offline";

export interface Events<T> {
  /** An object's value, at first and whenever it changes. */
  value: T;
  /** It was deleted, or access to it was lost. Nothing follows. */
  removed: undefined;
  /** Also for each item that a collection has at first. */
  "child-added": T;
  "child-changed": T;
  /** An id. */
  "child-removed": string;
  /** The first fetch is done. */
  ready: undefined;
  transport: Transport;
  /** The status of a refusal that trying again would not cure, such as 401. Nothing follows. */
  error: number;
}

const WAIT_SECONDS = 55;
/** A connection that has lasted this long was a good one. */
const STEADY_MS = 10_000;

class Refusal extends Error {
  constructor(readonly status: number) {
    super(`the hub answered ${status}`);
  }
}

export class LiveResource<T extends Item = Item> {
  /** Filled in before the first event. Names are in lower case. */
  readonly initialRequest: { responseHeaders: Record<string, string> } = { responseHeaders: {} };
  transport: Transport | undefined;

  private readonly uri: string;
  private readonly upgrades: readonly Push[];
  private readonly events = new EventTarget();
  private readonly closed = new AbortController();
  /** Each item's JSON, so that nothing is announced twice when two transports overlap. */
  private readonly known = new Map<string, string>();
  private links: Links = {};
  private etag: string | undefined;
  /** Where a collection's next changes are. */
  private changes: string | undefined;
  private skipsFirstFetch = false;

  /** `updates` is a collection's changes link, to skip the first fetch. `upgrades` are tried in order. */
  constructor(source: string | { updates: string }, { upgrades = ["socket", "events"] as readonly Push[] } = {}) {
    const uri = new URL(typeof source === "string" ? source : source.updates, location.href).href;
    this.uri = withParameter(uri, "after", null);
    this.upgrades = upgrades;
    if (typeof source !== "string") [this.changes, this.skipsFirstFetch] = [uri, true];
    void this.run();
  }

  on<Name extends keyof Events<T>>(name: Name, handler: (detail: Events<T>[Name]) => void): this {
    this.events.addEventListener(name, (event) => handler((event as CustomEvent<Events<T>[Name]>).detail));
    return this;
  }

  close(): void {
    this.closed.abort();
  }

  private emit<Name extends keyof Events<T>>(name: Name, detail: Events<T>[Name]): void {
    if (!this.closed.signal.aborted) this.events.dispatchEvent(new CustomEvent(name, { detail }));
  }

  private use(transport: Transport): void {
    if (this.transport !== transport) this.emit("transport", (this.transport = transport));
  }

  private async run(): Promise<void> {
    for (let [failures, isReady] = [0, false]; !this.closed.signal.aborted; await pauseAfter(failures++)) {
      const began = Date.now();
      try {
        await this.catchUp();
        if (!isReady) this.emit("ready", undefined);
        isReady = true;
        await this.follow();
      } catch (error) {
        if (!(error instanceof Refusal) || error.status >= 500 || error.status === 429) this.use("offline");
        else if (error.status !== 404 || !this.changes) return this.end(error.status);
        // The checkpoint has lapsed or the collection is gone, and fetching it again tells which.
        else this.changes = undefined;
      }
      if (Date.now() - began > STEADY_MS) failures = 0;
    }
  }

  private end(status: number): void {
    if (status === 403 || status === 404) this.emit("removed", undefined);
    else this.emit("error", status);
    this.close();
  }

  private async catchUp(): Promise<void> {
    if (this.changes || this.etag) return this.poll(0, this.closed.signal);
    const first = await this.get(this.uri, {}, this.closed.signal);
    this.noteInitial(first);
    this.links = parseLinks(first.headers.get("link"), this.uri);
    const body = (await first.json()) as T | T[];
    if (!Array.isArray(body)) return this.takeValue(body, first.headers.get("etag") ?? undefined);
    for (let next = this.links.next; next; ) {
      const page = await this.get(next, {}, this.closed.signal);
      body.push(...((await page.json()) as T[]));
      next = parseLinks(page.headers.get("link"), this.uri).next;
    }
    const listed = new Set(body.map((item) => item.id));
    const gone = [...this.known.keys()].filter((id) => !listed.has(id)).map((id) => ({ id, deleted: true }) as T);
    this.takeChanges([...gone, ...body], this.links["changes-wait"]);
  }

  private noteInitial(response: Response): void {
    const noted = this.initialRequest.responseHeaders;
    if (Object.keys(noted).length === 0) response.headers.forEach((value, name) => (noted[name] = value));
  }

  /** Returns when a push that had taken over ends. */
  private async follow(): Promise<void> {
    const [polling, pushing] = [new AbortController(), new AbortController()];
    const stop = () => [polling, pushing].forEach((controller) => controller.abort());
    this.closed.signal.addEventListener("abort", stop);
    this.use("polling");
    const pushed = this.upgrade(pushing.signal, () => polling.abort());
    try {
      while (!polling.signal.aborted) {
        await this.poll(WAIT_SECONDS, polling.signal).catch((error: unknown) => {
          if (!polling.signal.aborted) throw error;
        });
      }
      // A socket does not send the value that it finds, which may be newer than the last poll's.
      if (this.etag && this.transport === "socket") await this.poll(0, pushing.signal);
      await pushed;
    } finally {
      stop();
      this.closed.signal.removeEventListener("abort", stop);
    }
  }

  private async upgrade(signal: AbortSignal, tookOver: () => void): Promise<void> {
    for (const push of this.upgrades) {
      const receiver: Receiver = {
        signal,
        opened: () => {
          tookOver();
          this.use(push);
        },
        heard: (body, position, links) => {
          if (!this.changes) return this.takeValue(body as T, position);
          const next = position ? withParameter(this.changes, "after", position) : parseLinks(links, this.uri).changes;
          this.takeChanges(body as T[], next);
        },
      };
      const mode = this.changes ? "changes" : "value";
      const link = this.links[push === "socket" ? "multiplex-ws" : `${mode}-stream`];
      if (signal.aborted || this.transport !== "polling") return;
      if (link) await (push === "socket" ? overSocket(link, mode, this.changes ?? this.uri, receiver) : overEvents(link, receiver));
    }
  }

  private async poll(seconds: number, signal: AbortSignal): Promise<void> {
    const etag = this.etag;
    const headers = { Wait: String(seconds), ...(etag && { "If-None-Match": etag }) };
    const response = await this.get(this.changes ?? this.links["value-wait"] ?? this.uri, headers, signal);
    this.noteInitial(response);
    this.links = parseLinks(response.headers.get("link"), this.uri);
    if (response.status === 304) return;
    const body = (await response.json()) as T | T[];
    if (Array.isArray(body)) this.takeChanges(body, this.links["changes-wait"]);
    else if (this.etag === etag) this.takeValue(body, response.headers.get("etag") ?? undefined);
  }

  private async get(uri: string, headers: HeadersInit, signal: AbortSignal): Promise<Response> {
    const response = await fetch(uri, { headers, signal, cache: "no-store" });
    if (!response.ok && response.status !== 304) throw new Refusal(response.status);
    return response;
  }

  private takeValue(value: T, etag: string | undefined): void {
    if (etag === this.etag) return;
    this.etag = etag;
    this.emit("value", value);
  }

  private takeChanges(items: T[], next: string | undefined): void {
    this.changes = next;
    for (const item of items) {
      const [before, now] = [this.known.get(item.id), JSON.stringify(item)];
      if (item.deleted) {
        // Without the first fetch, it may be an item that only the caller knows of.
        if (this.known.delete(item.id) || this.skipsFirstFetch) this.emit("child-removed", item.id);
      } else if (now !== before) {
        this.known.set(item.id, now);
        this.emit(before === undefined ? "child-added" : "child-changed", item);
      }
    }
  }
}
