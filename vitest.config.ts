// The tests, and the scenarios of hil-tests once for each board. KNUCKLE_TARGET moves all the scenarios to one target.
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const SCENARIOS = "hil-tests/**/*.test.ts";
/** Long scenarios, and those that choose their own boards. The boards agree bit for bit, so one run is enough. */
const ONCE = "hil-tests/once/*.test.ts";
/** QEMU is slow, so it runs the part that shows the most for its time. */
const ON_RV32 = ["hil-tests/faults.test.ts"];

// Scenarios share a worker's modules, and so its MuJoCo and its compiled hands.
const scenarios = (name: string, target: string, include: string[], exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, exclude, env: { KNUCKLE_TARGET: target }, isolate: false },
});

const target = process.env.KNUCKLE_TARGET;
const everyBoard = [
  scenarios("xs", "xs", [SCENARIOS], [ONCE]),
  scenarios("node", "node", [SCENARIOS]),
  scenarios("rv32", "rv32", ON_RV32),
];

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: "unit", include: ["tests/**/*.test.ts"] } },
      ...(target ? [scenarios("hil", target, [SCENARIOS])] : everyBoard),
    ],
    // vitest would keep a core back, which is half of a small machine.
    maxWorkers: availableParallelism(),
    setupFiles: ["tests/support/setup.ts"],
    reporters: ["default", ["junit", { outputFile: "build/junit.xml" }]],
    // Generous on purpose: a timeout catches a hang, and speed is measured in bench/.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
