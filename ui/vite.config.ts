import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defineConfig } from "vite";

// The interface. It is built after the pages and into their directory, so that one crate embeds both.
export default defineConfig({
  plugins: [svelte({ configFile: false })],
  base: "./",
  build: { outDir: "pages/dist/app", assetsDir: "", target: "safari16" },
});
