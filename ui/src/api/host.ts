import type { Event } from "./types";

/** What the desktop tells the page, beside the node's events. */
export type Nudge =
  | { about: "link"; link: string }
  | { about: "dragging"; over: boolean }
  | { about: "dropped"; paths: string[] }
  | { about: "closing" };

/** What only the desktop app can do. */
export interface Desktop {
  pickFolder(title: string): Promise<string | null>;
  pickFile(title: string): Promise<string | null>;
  showInFileManager(path: string): Promise<void>;
  /** Without an argument, only asks. */
  startAtLogin(wanted?: boolean): Promise<boolean>;
  close(quit: boolean): Promise<void>;
  restart(): Promise<void>;
  onNudge(hear: (nudge: Nudge) => void): void;
}

/** Where the interface runs: in the app's window, or in a browser. */
export interface Host {
  /** Rejects with a `Failure`. */
  call(name: string, takes: unknown): Promise<unknown>;
  /** Resolves once no later event can be missed. */
  follow(hear: (event: Event) => void): Promise<void>;
  openOutside(url: string): void;
  desktop?: Desktop;
}
