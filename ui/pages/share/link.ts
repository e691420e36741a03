// Fetches and opens a link's episodes. docs/share.md has the format.

// `crypto.subtle` does not exist on a plain-HTTP address of a LAN.
import { gcm } from "@noble/ciphers/aes.js";

const FORMAT = 1;
const NONCE_BYTES = 12;
const WAIT_SECONDS = 55;

export interface Index {
  revision: number;
  title: string;
  "expires-at": number;
  /** Each pack's episode and hash. */
  packs: [number, string][];
}

export interface Entry {
  path: string;
  /** A page has a name and text, and any other file the episodes that hold its parts. */
  name?: string;
  text?: string;
  parts?: number[];
}

/** Trying again would not help. */
export class Final extends Error {
  constructor(readonly heading: string, cure: string) {
    super(cure);
  }
}

export class Link {
  private etag = "";

  private constructor(
    /** The part of the fragment that names the link. */
    readonly secret: string,
    private readonly id: string,
    private readonly key: Uint8Array,
  ) {}

  static from(fragment: string): Link | undefined {
    const [secret, id, key] = /^([\da-f-]{36})\.([\w-]{43})(?=\/|$)/.exec(fragment) ?? [];
    if (!secret || !id || !key) return undefined;
    const bytes = atob(key.replaceAll("-", "+").replaceAll("_", "/"));
    return new Link(secret, id, Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
  }

  /** Whether there is anything new, after waiting a while for it. */
  async hasNews(): Promise<boolean> {
    const response = await this.get("", this.etag ? { "If-None-Match": this.etag, Wait: String(WAIT_SECONDS) } : {});
    this.etag = response.headers.get("etag") ?? "";
    return response.status === 200 && ((await response.json()) as string[]).includes("0");
  }

  /** After a failure, everything counts as new. */
  forget(): void {
    this.etag = "";
  }

  async json<T>(episode: number): Promise<T> {
    return JSON.parse(new TextDecoder().decode(await this.open(episode))) as T;
  }

  async open(episode: number): Promise<Uint8Array<ArrayBuffer>> {
    const sealed = new Uint8Array(await (await this.get(`/${episode}`)).arrayBuffer());
    if ((sealed[0] ?? 0) > FORMAT) throw new Final("This link is from a newer Roost", "Ask the hub's owner to update theirs.");
    const context = new TextEncoder().encode(`roost-share/${FORMAT} ${this.id} ${episode}`);
    try {
      const cipher = gcm(this.key, sealed.subarray(1, 1 + NONCE_BYTES), context);
      return cipher.decrypt(sealed.subarray(1 + NONCE_BYTES)) as Uint8Array<ArrayBuffer>;
    } catch {
      throw new Final("This link does not open", "Its key does not fit. Check that the whole address was copied.");
    }
  }

  private async get(rest: string, headers: HeadersInit = {}): Promise<Response> {
    const response = await fetch(`broadcast/${this.id}${rest}`, { headers, cache: "no-store" });
    if (response.status === 404) {
      throw new Final("This link has ended", "It was revoked, or its 24 hours are over. Ask whoever sent it for a new one.");
    }
    if (!response.ok && response.status !== 304) throw new Error(`the hub answered ${response.status}`);
    return response;
  }
}
