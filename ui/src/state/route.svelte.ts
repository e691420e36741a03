export type GraphTab = "overview" | "notes" | "assets" | "history" | "review" | "links" | "manage";
export type SettingsTab = "general" | "network" | "logseq" | "password" | "backups" | "storage" | "streams" | "doctor" | "log";

export type Route =
  | { screen: "welcome" }
  | { screen: "add-folder"; path?: string }
  | { screen: "host" }
  | { screen: "join"; link?: string }
  | { screen: "graphs" }
  | { screen: "trash" }
  | { screen: "graph"; graph: string; tab: GraphTab; note?: string }
  | { screen: "people" }
  | { screen: "settings"; tab: SettingsTab };

/** No route until it is known whether this is a first run. */
export const router: { route: Route | undefined } = $state({ route: undefined });

export function go(route: Route): void {
  router.route = route;
}

export function openGraph(graph: string, tab: GraphTab = "overview", note?: string): void {
  go({ screen: "graph", graph, tab, note });
}
