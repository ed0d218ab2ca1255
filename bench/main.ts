// `npm run bench [-- --json] [--hand HAND]`: the tick's instructions, the RAM and the kernels, on the rv32 board.
// It exits with 1 if a figure is past its budget. The counts are exact, so CI can hold them.
import { existsSync } from "node:fs";
import { parseArgs } from "node:util";
import { InputError } from "../host/files/input-error.js";
import { compileHand } from "../host/image/compile.js";
import type { Hand } from "../host/model/hand.js";
import { loadHand } from "../host/model/load.js";
import { loadTrajectory } from "../host/trajectory/load.js";
import { duration, sample, type Trajectory } from "../host/trajectory/trajectory.js";
import { instantiateCore } from "../host/virtual/core-wasm.js";
import { whyUnavailable } from "../host/virtual/index.js";
import { type KernelCost, measureKernels, MOST_KERNEL_RATIO } from "./kernels.js";
import { REFERENCE_HANDS, sharedPath } from "./shared.js";
import { clearMotion, crowdedMotion } from "./tick-motions.js";
import { measureTicks, mostInstructions, type TickCosts } from "./tick.js";
import { wiredHands } from "./wired-hands.js";

const LEAP = REFERENCE_HANDS.leap;
const LEAP_WAVE = sharedPath("trajectories", "leap-wave.csv");
const CORE_BYTES = 64 * 1024;
const RAM_BYTES = 256 * 1024;

interface Report {
  readonly hand: string;
  readonly ranOn: string;
  readonly tick: { worstInstructions: number; meanInstructions: number; garbageCollections: number };
  readonly memory: { coreBytes: number; totalBytes: number; imageBytes: number };
  /** The worst of the kernels' ratios. */
  readonly kernelsVsC: number;
  readonly kernels: Record<string, KernelCost>;
  readonly motions: Record<string, TickCosts>;
  /** The clear motion through each motor driver and its emulated devices. Left empty when a hand is named. */
  readonly drivers: Record<string, TickCosts>;
}

async function measureDrivers(): Promise<Record<string, TickCosts>> {
  const costs: Record<string, TickCosts> = {};
  for (const [name, hand] of Object.entries(await wiredHands())) {
    costs[name] = await measureTicks(hand, await clearMotion(hand));
    // Their bus leaves the guard the least room, so a step that is priced too low shows here first.
    if (hand.wiring?.driver === "dynamixel")
      costs[`${name}, crowded`] = await measureTicks(hand, await crowdedMotion(hand));
  }
  return costs;
}

async function measure(hand: Hand, clear: Trajectory): Promise<Omit<Report, "drivers">> {
  const motions = {
    clear: await measureTicks(hand, clear),
    crowded: await measureTicks(hand, await crowdedMotion(hand)),
  };
  const runs = Object.values(motions);
  const sum = (of: (run: TickCosts) => number): number => runs.reduce((total, run) => total + of(run), 0);
  const kernels = await measureKernels(hand, sample(clear, duration(clear) / 2).position);
  return {
    hand: hand.name,
    ranOn: "rv32imafc emulated by QEMU, not an ESP32",
    tick: {
      worstInstructions: Math.max(...runs.map((run) => run.worstInstructions)),
      meanInstructions: Math.round(sum((run) => run.meanInstructions * run.ticks) / sum((run) => run.ticks)),
      garbageCollections: sum((run) => run.garbageCollections),
    },
    memory: {
      coreBytes: (await instantiateCore()).memory.buffer.byteLength,
      totalBytes: Math.max(...runs.map((run) => run.ramBytes)),
      imageBytes: compileHand(hand).image.length,
    },
    kernelsVsC: Math.max(...Object.values(kernels).map(({ core, plainC }) => (core === 0 ? 0 : core / plainC))),
    kernels,
    motions,
  };
}

function row(label: string, ...cells: (string | number)[]): string {
  return label.padEnd(16) + cells.map((cell) => cell.toLocaleString("en").padStart(15)).join("");
}

function describe({ hand, ranOn, motions, drivers, memory, kernels, tick }: Report): string {
  const lines = [`${hand}: instructions on ${ranOn}`];
  for (const [name, run] of Object.entries(motions)) {
    lines.push("", row(name, "mean", "worst tick"));
    lines.push(
      ...Object.entries(run.stages)
        .filter(([, { mean }]) => mean > 0)
        .map(([stage, { mean, inWorst }]) => row(`  ${stage}`, mean, inWorst)),
    );
    lines.push(row("  whole tick", run.meanInstructions, run.worstInstructions));
    lines.push(
      `  ${run.ticks.toLocaleString("en")} ticks; the motion took ${run.stretch.toFixed(3)} times its own time`,
    );
  }
  for (const [name, { rateHz, meanInstructions, worstInstructions, stretch }] of Object.entries(drivers)) {
    const heading = `${name} at ${rateHz} Hz; the motion took ${stretch.toFixed(3)} times its own time`;
    lines.push("", heading, row("  whole tick", meanInstructions, worstInstructions));
  }
  lines.push("", row("kernel", "core", "plain C", "ratio"));
  for (const [name, { core, plainC }] of Object.entries(kernels)) {
    lines.push(row(`  ${name}`, core, plainC, (core / plainC).toFixed(2)));
  }
  lines.push("", row("bytes", "core", "image in it", "all RAM"));
  lines.push(row("", memory.coreBytes, memory.imageBytes, memory.totalBytes));
  lines.push("", `${tick.garbageCollections} garbage collections while enabled`);
  return lines.join("\n");
}

type Check = [what: string, value: number, most: number];

function breaches({ motions, drivers, memory, kernelsVsC }: Report): string[] {
  const checks: Check[] = [
    ...Object.entries({ ...motions, ...drivers }).flatMap(([name, run]): Check[] => [
      [`the worst tick (${name})`, run.worstInstructions, mostInstructions(run.rateHz)],
      [`garbage collections (${name})`, run.garbageCollections, 0],
      [`the firmware's RAM (${name})`, run.ramBytes, RAM_BYTES],
    ]),
    ["the core's memory", memory.coreBytes, CORE_BYTES],
    ["the kernels against plain C", kernelsVsC, MOST_KERNEL_RATIO],
  ];
  return checks
    .filter(([, value, most]) => !(value <= most))
    .map(([what, value, most]) => `${what}: ${value} > ${most}`);
}

async function main(): Promise<number> {
  const { values } = parseArgs({ options: { json: { type: "boolean" }, hand: { type: "string" } } });
  const unavailable = whyUnavailable("rv32");
  if (unavailable !== undefined) throw new InputError(unavailable);
  const onLeap = values.hand === undefined && existsSync(LEAP);
  const hand = await loadHand(values.hand ?? (onLeap ? LEAP : "sixteen"));
  const clear = onLeap ? await loadTrajectory(LEAP_WAVE, hand) : await clearMotion(hand);
  const report = { ...(await measure(hand, clear)), drivers: onLeap ? await measureDrivers() : {} };
  console.log(values.json ? JSON.stringify(report, null, 2) : describe(report));
  const over = breaches(report);
  for (const breach of over) console.error(`Past its budget: ${breach}`);
  return over.length === 0 ? 0 : 1;
}

process.exitCode = await main().catch((error: unknown) => {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  return 2;
});
