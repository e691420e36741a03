import { defineConfig } from "vite";

// The pages that a hub serves. Their addresses are relative, so that they work under a proxy's prefix.
export default defineConfig({
  root: "pages",
  base: "./",
  build: {
    target: "safari15",
    modulePreload: { polyfill: false },
    rolldownOptions: {
      input: { share: "pages/share.html", online: "pages/online.html", "live-resource": "pages/live/live-resource.ts" },
      preserveEntrySignatures: "allow-extension",
      output: {
        entryFileNames: "pages/[name].js",
        chunkFileNames: "pages/[name]-[hash].js",
        assetFileNames: "pages/[name][extname]",
      },
    },
  },
});
