// Shows a member their graphs and who is online.

import "../base.css";
import "./online.css";
import { element, notice } from "../element";
import { type Item, LiveResource } from "../live/live-resource";

type Graph = Item & { "graph-name": string; kind: "logseq" | "folder" };
type Person = Item & { email: string; role?: string };

const TOKEN_KEY = "roost-token";

/** A collection as a map that keeps itself up to date. */
function mirror<T extends Item>(path: string, token: string, changed: () => void) {
  const items = new Map<string, T>();
  const live = new LiveResource<T>(`live/graphs/${path}?max=1000&token=${encodeURIComponent(token)}`);
  live.on("child-added", (item) => items.set(item.id, item)).on("child-changed", (item) => items.set(item.id, item));
  live.on("child-removed", (id) => items.delete(id));
  for (const event of ["child-added", "child-changed", "child-removed", "ready"] as const) live.on(event, changed);
  return { items, live };
}

function card(id: string, token: string) {
  const [heading, summary, list] = [element("h2"), element("span", { className: "quiet" }), element("ul")];
  const draw = () => {
    const isOnline = (person: Person) => online.items.has(person.id);
    const people = [...members.items.values()].sort((a, b) => Number(isOnline(b)) - Number(isOnline(a)));
    summary.textContent = `${online.items.size || "No one"} online`;
    const row = (person: Person) => {
      const state = isOnline(person) ? "online" : "offline";
      const about = element("span", { className: "quiet" }, `${person.role} · ${state}`);
      return element("li", { className: state }, element("span", {}, person.email), about);
    };
    list.replaceChildren(...people.map(row));
  };
  const members = mirror<Person>(`${id}/members/`, token, draw);
  const online = mirror<Person>(`${id}/presence/`, token, draw);
  const section = element("section", {}, element("div", {}, heading, summary), list);
  return { section, heading, close: () => [members, online].forEach(({ live }) => live.close()) };
}

function show(token: string): void {
  const cards = new Map<string, ReturnType<typeof card>>();
  const main = element("main", { className: "graphs" }, element("p", { className: "quiet" }, "Loading…"));
  const graphs = mirror<Graph>("", token, () => {
    for (const [id, shown] of cards) if (!graphs.items.has(id) && cards.delete(id)) shown.close();
    const sections = [...graphs.items.values()].map((graph) => {
      const shown = cards.get(graph.id) ?? card(graph.id, token);
      cards.set(graph.id, shown);
      shown.heading.textContent = graph["graph-name"];
      return shown.section;
    });
    const empty = element("p", { className: "quiet" }, "You are in no graph yet. One appears here as soon as you are added.");
    main.replaceChildren(...(sections.length ? sections : [empty]));
  });
  const leave = (why?: string) => {
    graphs.live.close();
    cards.forEach((shown) => shown.close());
    sessionStorage.removeItem(TOKEN_KEY);
    askForToken(why);
  };
  const status = element("span", { className: "quiet", role: "status" });
  graphs.live.on("transport", (transport) => (status.textContent = transport === "offline" ? "Reconnecting…" : ""));
  graphs.live.on("error", () => leave("The hub does not accept that token. It may have expired or been revoked."));
  graphs.live.on("removed", () => leave("The hub's owner has not let this account in."));
  document.title = "Who is online";
  const signOut = element("button", { onclick: () => leave() }, "Sign out");
  document.body.replaceChildren(element("header", {}, element("strong", {}, document.title), status, signOut), main);
}

function signIn(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
  show(token);
}

function askForToken(problem = ""): void {
  const field = element("input", { type: "password", required: true, placeholder: "Token", ariaLabel: "Token", autocomplete: "off" });
  const onsubmit = (event: Event) => {
    event.preventDefault();
    signIn(field.value.trim());
  };
  notice(
    "See who is online",
    element("p", {}, "Paste your token. The hub's owner makes one with ", element("code", {}, "roost user add EMAIL"), "."),
    element("form", { onsubmit }, field, element("button", {}, "Sign in")),
    element("p", { role: "alert", className: "problem" }, problem),
  );
}

const token = location.hash.slice(1) || sessionStorage.getItem(TOKEN_KEY);
// A token in the address would be passed on with it.
history.replaceState(null, "", location.pathname);
if (token) signIn(token);
else askForToken();
