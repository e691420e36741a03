import { svelte } from "@sveltejs/vite-plugin-svelte";
import { defineConfig } from "vite";

export default defineConfig({
  plugins: [svelte({ configFile: false })],
  // Inlined assets would need `data:` in the content security policy.
  build: { assetsInlineLimit: 0, target: "safari16" },
});
