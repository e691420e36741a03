import type { Host } from "./host";
import type { Event, Failure } from "./types";

const RECONNECT_MS = 2000;
const SIGNED_OUT = "This link has been used or has expired. Run `roost ui` for a new one.";
const UNREACHABLE = "Roost cannot be reached. Check that it is running; this page comes back by itself.";

const failure = (message: string): Failure => ({ message, needs: null });

export function browserHost(): Host {
  const session = signIn();

  async function post(path: string, body: unknown): Promise<Response> {
    const headers = { authorization: `Bearer ${await session}`, "content-type": "application/json" };
    const answer = await fetch(path, { method: "POST", headers, body: JSON.stringify(body) }).catch(() => undefined);
    if (answer?.ok) return answer;
    throw failure(answer?.status === 401 ? SIGNED_OUT : UNREACHABLE);
  }

  async function keepFollowing(hear: (event: Event) => void, ready: () => void): Promise<void> {
    for (let isFirst = true; ; isFirst = false) {
      try {
        const { body } = await post("events", null);
        if (isFirst) ready();
        else hear({ about: "everything" });
        if (body) await readLines(body, (line) => hear(JSON.parse(line)));
      } catch (error) {
        ready();
        if ((error as Failure).message === SIGNED_OUT) return hear({ about: "everything" });
      }
      hear({ about: "everything" });
      await new Promise((resume) => setTimeout(resume, RECONNECT_MS));
    }
  }

  return {
    async call(name, takes) {
      const outcome: { Ok?: unknown; Err?: Failure } = await (await post(`call/${name}`, takes)).json();
      if (outcome.Err) throw outcome.Err;
      return outcome.Ok;
    },
    follow: (hear) => new Promise((ready) => void keepFollowing(hear, ready)),
    openOutside: (url) => void window.open(url, "_blank", "noopener,noreferrer"),
  };
}

/** Trades the link's ticket for a secret that only this tab holds. Without a cookie, no other site can borrow it. */
async function signIn(): Promise<string> {
  const ticket = location.hash.slice(1);
  if (ticket) {
    history.replaceState(null, "", location.pathname);
    const answer = await fetch("session", { method: "POST", headers: { authorization: `Bearer ${ticket}` } }).catch(() => undefined);
    if (answer?.ok) sessionStorage.setItem("session", await answer.text());
  }
  return sessionStorage.getItem("session") ?? "";
}

async function readLines(body: ReadableStream<Uint8Array>, each: (line: string) => void): Promise<void> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + decoder.decode(chunk.value, { stream: true })).split("\n");
    rest = lines.pop() ?? "";
    lines.filter(Boolean).forEach(each);
  }
}
