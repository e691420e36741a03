// Every graph with its folder, kept current one graph at a time, so that an edit costs the same among hundreds.

import { type Live, live } from "../api/live.svelte";
import { asSentence, call } from "../api/node";
import type { Alert, FolderView, GraphView } from "../api/types";
import { count } from "./format";

export interface Graph extends GraphView {
  folder: FolderView | undefined;
}

export type Tone = "good" | "busy" | "quiet" | "warn" | "bad";

export interface Standing {
  tone: Tone;
  label: string;
  detail?: string;
  /** From 0 to 1. */
  progress?: number;
}

export function liveGraphs(): Live<Graph[]> {
  let known: GraphView[] | undefined;
  let changed: string[] | undefined;

  async function load(): Promise<Graph[]> {
    const [ids, before] = [changed, known];
    [changed, known] = [[], undefined];
    const folders = call("ListFolders", {}).catch((): FolderView[] => []);
    known = (ids && before && (await patched(before, ids))) ?? (await call("ListGraphs", {}));
    const linked = Object.fromEntries((await folders).map((folder) => [folder["graph-id"], folder]));
    const listed = known.map((graph) => ({ ...graph, folder: linked[graph["graph-id"]] }));
    const unlisted = Object.values(linked).filter((folder) => !listed.some((graph) => graph.folder === folder));
    return [...listed, ...unlisted.map(standIn)].sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  }

  return live(load, (event) => {
    if (event.about === "everything") changed = undefined;
    else if (event.about === "graph" && !changed?.includes(event.graph)) changed?.push(event.graph);
    return event.about !== "streams";
  });
}

/** A folder stays on the list while its hub is away, and after its graph is gone, so that it can say why. */
function standIn(folder: FolderView): Graph {
  const unknown = { "hub-id": "", "hub-name": "", role: null, "created-at": 0, "updated-at": null, problem: null, members: [] };
  const { name, "graph-id": id, "rotation-pending": isPending } = folder;
  return { ...unknown, name, "graph-id": id, "rotation-pending": isPending, kind: "folder", "hosted-here": false, encrypted: true, ready: true, folder };
}

/** Undefined if a graph is new or gone, or if asking for all is quicker. */
async function patched(graphs: GraphView[], ids: string[]): Promise<GraphView[] | undefined> {
  if (ids.length > 4 || !ids.every((id) => graphs.some((graph) => graph["graph-id"] === id))) return undefined;
  const fresh = await Promise.all(ids.map((graph) => call("GetGraph", { graph }))).catch(() => undefined);
  return fresh && graphs.map((graph) => fresh.find((other) => other["graph-id"] === graph["graph-id"]) ?? graph);
}

/** How many of a graph's files wait for a decision. */
export function filesToReview(alerts: Alert[], graph: string): number {
  return alerts.reduce((sum, alert) => sum + (alert.graph === graph ? alert.files : 0), 0);
}

export function canManage(graph: GraphView): boolean {
  return graph.role === "manager" || graph["hosted-here"];
}

export function standingOf({ folder, ...graph }: Graph, toReview: number): Standing {
  if (graph.problem) return { tone: "bad", label: "Needs attention", detail: asSentence(graph.problem) };
  if (folder?.state === "in-step" && toReview > 0) return { tone: "warn", label: "To review" };
  if (folder) return folderStanding(folder);
  if (!graph.ready) return { tone: "busy", label: "Uploading" };
  if (graph.kind === "folder" && graph.role) return { tone: "quiet", label: "Not on this computer" };
  return { tone: "good", label: graph["hosted-here"] ? "Hosted here" : `On ${graph["hub-name"]}` };
}

function folderStanding(folder: FolderView): Standing {
  switch (folder.state) {
    case "starting":
      return { tone: "busy", label: "Starting" };
    case "syncing":
      return { tone: "busy", label: folder.pending > 1 ? `Syncing ${count(folder.pending, "file")}` : "Syncing", progress: folder.files / (folder.files + folder.pending || 1) };
    case "in-step":
      if (folder["kept-local"] === 0) return { tone: "good", label: "Up to date" };
      return { tone: "warn", label: "Edits not sent", detail: `You may only read this graph, so ${count(folder["kept-local"], "changed file")} stay on this computer.` };
    case "needs-attention":
      return { tone: "warn", label: folder["held-deletions"] > 0 ? "Deletions held" : `${count(folder.failed, "file")} not synced` };
    case "paused":
      return { tone: "quiet", label: "Paused" };
    case "waiting":
      return { tone: "warn", label: "Waiting", detail: asSentence(folder.reason) };
    case "stopped":
      return { tone: "bad", label: "Stopped", detail: asSentence(folder.reason) };
  }
}
