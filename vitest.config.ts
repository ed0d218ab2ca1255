import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts", "hil-tests/**/*.test.ts"],
    setupFiles: ["tests/support/setup.ts"],
    // Generous on purpose: a timeout catches a hang, and speed is measured in bench/.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
