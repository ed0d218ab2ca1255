// A user's suite, as docs/rig.md sets one up. tests/rig/targets.test.ts runs it.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["*.scenario.ts"],
    reporters: [["junit", { outputFile: `${process.env.OUTPUT}/junit.xml` }]],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
