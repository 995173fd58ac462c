import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses, so that the page can lie in any folder of any host.
  base: "./",
  build: {
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 800,
    license: { fileName: "licences.txt" },
  },
});
