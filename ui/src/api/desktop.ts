import { Channel, invoke } from "@tauri-apps/api/core";
import type { Host } from "./host";

export function desktopHost(): Host {
  return {
    call: (name, takes) => invoke("call", { name, arguments: takes }),
    follow: (hear) => invoke("follow", { events: new Channel(hear) }),
    openOutside: (url) => void invoke("open_in_browser", { url }),
    desktop: {
      pickFolder: (title) => invoke("pick_folder", { title }),
      pickFile: (title) => invoke("pick_file", { title }),
      showInFileManager: (path) => invoke("show_in_file_manager", { path }),
      startAtLogin: (wanted) => invoke("start_at_login", { wanted }),
      close: (quit) => invoke("close", { quit }),
      restart: () => invoke("restart"),
      onNudge: (hear) => void invoke("follow_nudges", { nudges: new Channel(hear) }),
    },
  };
}
