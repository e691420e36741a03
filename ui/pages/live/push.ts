// The two ways in which a hub pushes. Each function resolves when its way has ended or has failed to open.

import { withParameter } from "./links";

export interface Receiver {
  signal: AbortSignal;
  opened(): void;
  /** `position` is an ETag or a checkpoint, and `links` a `Link` header. */
  heard(body: unknown, position: string | undefined, links?: string): void;
}

export function overEvents(uri: string, receiver: Receiver): Promise<void> {
  return new Promise((resolve) => {
    const source = new EventSource(uri);
    const end = () => {
      source.close();
      resolve();
    };
    receiver.signal.addEventListener("abort", end);
    source.onopen = receiver.opened;
    source.onerror = end;
    source.onmessage = ({ data, lastEventId }: MessageEvent<string>) =>
      data ? receiver.heard(JSON.parse(data), lastEventId) : end();
  });
}

interface Message {
  type: string;
  id?: string;
  uri?: string;
  headers?: { ETag?: string; Link?: string };
  body?: unknown;
}

/** One for all of a hub's resources, since a browser allows only six other connections to it. */
class SharedSocket {
  static readonly byAddress = new Map<string, SharedSocket>();
  /** By the URI that was subscribed to, which is also the request's id. */
  readonly listeners = new Map<string, (message: Message) => void>();
  private readonly socket: WebSocket;
  private readonly opened: Promise<unknown>;

  constructor(private readonly address: string) {
    this.socket = new WebSocket(address.replace(/^http/, "ws"), "liveresource");
    this.opened = new Promise((resolve) => (this.socket.onopen = resolve));
    this.socket.onmessage = ({ data }: MessageEvent<string>) => {
      const message = JSON.parse(data) as Message;
      this.listeners.get(message.uri ?? message.id ?? "")?.(message);
    };
    this.socket.onclose = () => this.close();
    SharedSocket.byAddress.set(address, this);
  }

  send(request: object): void {
    void this.opened.then(() => this.socket.readyState === WebSocket.OPEN && this.socket.send(JSON.stringify(request)));
  }

  close(): void {
    if (SharedSocket.byAddress.get(this.address) !== this) return;
    SharedSocket.byAddress.delete(this.address);
    this.socket.close();
    for (const listener of this.listeners.values()) listener({ type: "error" });
  }
}

let subscriptions = 0;

export function overSocket(address: string, mode: "value" | "changes", resource: string, receiver: Receiver): Promise<void> {
  return new Promise((resolve) => {
    const socket = SharedSocket.byAddress.get(address) ?? new SharedSocket(address);
    // The hub tells subscriptions apart by their URI.
    const uri = withParameter(resource, "subscription", String(++subscriptions));
    const end = () => {
      if (socket.listeners.delete(uri) && socket.listeners.size === 0) socket.close();
      else socket.send({ type: "unsubscribe", mode, uri });
      resolve();
    };
    receiver.signal.addEventListener("abort", end);
    socket.listeners.set(uri, ({ type, body, headers }) => {
      if (type === "subscribed") receiver.opened();
      else if (type === "event" && body !== null) receiver.heard(body, headers?.ETag, headers?.Link);
      else end();
    });
    socket.send({ id: uri, type: "subscribe", mode, uri });
  });
}
