import { defineConfig } from "@playwright/test";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
const PORT = process.env.NCIKIT_WEB_PORT ?? "4719";

export default defineConfig({
  projects: [
    { name: "tests", testDir: "tests" },
    { name: "benchmark", testDir: "benchmark" },
  ],
  outputDir: "results/tests",
  reporter: "list",
  fullyParallel: true,
  workers: 2,
  // These only end a hang.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: {
    // In a folder, as on a host that serves other things too.
    baseURL: `http://127.0.0.1:${PORT}/tools/ncikit/`,
    viewport: { width: 1440, height: 900 },
    actionTimeout: 90_000,
    launchOptions: { executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) },
  },
  webServer: {
    command: `vite preview --host 127.0.0.1 --port ${PORT} --strictPort --base /tools/ncikit/`,
    url: `http://127.0.0.1:${PORT}/tools/ncikit/`,
  },
});
