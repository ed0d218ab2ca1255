// Plans between seeded pairs of clear poses, runs each written plan on a board, and measures what retraction gains.
import { existsSync } from "node:fs";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect } from "../host/board/connect.js";
import type { Run } from "../host/board/follow.js";
import { findBlockage } from "../host/board/precheck.js";
import { compileHand } from "../host/image/compile.js";
import { seededRandom } from "../host/math/random.js";
import type { Hand } from "../host/model/hand.js";
import { jointValues } from "../host/model/kinematics.js";
import { loadHand } from "../host/model/load.js";
import { type Clearance, type Plan, planPath } from "../host/planning/plan.js";
import { type Pose, Space } from "../host/planning/space.js";
import { ProximityDetector } from "../host/proximity/detector.js";
import { loadPoses, loadTrajectory } from "../host/trajectory/load.js";
import { moveBetween } from "../host/trajectory/retime.js";
import { duration } from "../host/trajectory/trajectory.js";
import { writeTrajectory } from "../host/trajectory/write.js";
import { CoreProbe } from "../host/virtual/core-probe.js";
import { REFERENCE_HANDS, sharedPath } from "./shared.js";

const LEAP = REFERENCE_HANDS.leap;
const PAIRS = Number(process.env.PAIRS ?? 100);
const LEAST_SOLVED = 0.95;
/** Two readings of one distance agree to this, in metres. */
const SAME_DISTANCE = 1e-9;

interface Trial {
  readonly plan: Plan;
  readonly run: Run;
  readonly milliseconds: number;
  readonly wasBlocked: boolean;
}

async function referencePoses(hand: Hand): Promise<Pose[]> {
  const { poses } = await loadPoses(sharedPath("reference", "leap.poses.csv"), hand);
  const { verdicts } = JSON.parse(await readFile(sharedPath("reference", "leap.truth.json"), "utf8")) as {
    verdicts: string[];
  };
  return poses.filter((_, row) => verdicts[row] === "clear");
}

/** Seeded poses that the guard accepts, and in which nothing touches. */
async function randomPoses(hand: Hand): Promise<Pose[]> {
  const [probe, detector] = [await CoreProbe.open(compileHand(hand)), new ProximityDetector(hand)];
  const [space, random] = [new Space(hand.dofs), seededRandom(2)];
  const zero = hand.dofs.map(() => 0);
  return Array.from({ length: 20 * PAIRS }, () => space.sample(random, [zero])).filter(
    (pose) => !probe.judge(pose) && !detector.firstCollision(jointValues(hand, pose)),
  );
}

function drawPairs(poses: readonly Pose[]): [Pose, Pose][] {
  const random = seededRandom(1);
  return Array.from({ length: PAIRS }, () => {
    const first = Math.floor(random() * poses.length);
    const second = (first + 1 + Math.floor(random() * (poses.length - 1))) % poses.length;
    return [poses[first], poses[second]];
  });
}

/** As `knuckle run` would: from the file, on a fresh board, with the hand at rest. */
async function runOnBoard(hand: Hand, plan: Plan, file: string): Promise<Run> {
  await writeTrajectory(file, hand, plan.trajectory);
  const board = await connect(hand, { board: "node" });
  try {
    await board.enable();
    return await board.follow(await loadTrajectory(file, hand));
  } finally {
    await board.close();
  }
}

async function tryPairs(hand: Hand, pairs: readonly [Pose, Pose][], file: string): Promise<Trial[]> {
  const trials: Trial[] = [];
  for (const [index, [from, to]] of pairs.entries()) {
    const wasBlocked = (await findBlockage(compileHand(hand), moveBetween(hand, from, to).knots)) !== undefined;
    const before = process.cpuUsage();
    const plan = await planPath(hand, from, to);
    const { user, system } = process.cpuUsage(before);
    if (!plan.solved) {
      console.log(`pair ${index}: ${plan.message}`);
      continue;
    }
    const run = await runOnBoard(hand, plan, file);
    for (const { message } of run.faults) console.log(`pair ${index}: ${message}`);
    trials.push({ plan, run, wasBlocked, milliseconds: (user + system) / 1000 });
  }
  return trials;
}

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function judgeRetraction(trials: readonly Trial[]): boolean {
  const changes = trials.flatMap(({ plan: { beforeRetraction: before, clearance: after } }) =>
    before && after ? [{ before, after }] : [],
  );
  if (changes.length === 0) return true;
  const averaged = (key: keyof Omit<Clearance, "pair">): string =>
    (["before", "after"] as const)
      .map((when) => (1000 * mean(changes.map((change) => change[when][key]))).toFixed(2))
      .join(" to ");
  const raised = changes.filter(({ before, after }) => after.mean > before.mean).length;
  const lowered = changes.filter(({ before, after }) => after.least < before.least - SAME_DISTANCE).length;
  console.log(
    `  retraction: mean clearance ${averaged("mean")} mm, raised in ${raised}; ` +
      `least clearance ${averaged("least")} mm, lowered in ${lowered}`,
  );
  return raised > 0 && lowered === 0;
}

async function measure(source: string, file: string): Promise<boolean> {
  const hand = await loadHand(source);
  const poses = await (source === LEAP ? referencePoses(hand) : randomPoses(hand));
  const trials = await tryPairs(hand, drawPairs(poses), file);
  const completed = trials.filter(({ run }) => run.completed).length;
  const times = trials.map(({ milliseconds }) => milliseconds);
  console.log(
    `${hand.name}: ${trials.length} of ${PAIRS} pairs solved, ` +
      `${trials.filter(({ wasBlocked }) => wasBlocked).length} of them with the straight line blocked; ` +
      `${completed} ran to the end\n` +
      `  ${mean(times).toFixed(0)} ms a plan, ${Math.max(...times).toFixed(0)} ms at most; ` +
      `${mean(trials.map(({ plan }) => duration(plan.trajectory))).toFixed(2)} s a trajectory`,
  );
  return judgeRetraction(trials) && trials.length >= LEAST_SOLVED * PAIRS && completed === trials.length;
}

const hands = process.argv.length > 2 ? process.argv.slice(2) : [LEAP];
if (hands.includes(LEAP) && !existsSync(LEAP)) {
  console.error("The hands in ../shared are absent. Name others: npx tsx bench/planning.ts HAND...");
  process.exit(2);
}
const folder = await mkdtemp(join(tmpdir(), "knuckle-bench-"));
const passes: boolean[] = [];
try {
  for (const source of hands) passes.push(await measure(source, join(folder, "plan.csv")));
} finally {
  await rm(folder, { recursive: true });
}
if (!passes.every(Boolean)) {
  console.error(
    `Wanted: ${100 * LEAST_SOLVED}% solved, every run completed, the mean clearance raised and the least never lowered.`,
  );
  process.exitCode = 1;
}
