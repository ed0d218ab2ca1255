// Measures how the cost of loading and checking a trajectory grows with its length: `npx tsx bench/trajectory.ts [ROWS]`.
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Hand } from "../host/model/hand.js";
import { loadHand } from "../host/model/load.js";
import type { Knot } from "../host/trajectory/cubic.js";
import { loadTrajectory } from "../host/trajectory/load.js";
import { firstLimitBreach } from "../host/trajectory/retime.js";
import { toSegments } from "../host/trajectory/segments.js";
import { writeTrajectory } from "../host/trajectory/write.js";

const DEFAULT_ROWS = 100_000;
/** A point in YAML costs far more than a row of CSV, and ROS messages are short. */
const ROWS_PER_ROS_POINT = 20;
const LENGTH_RATIO = 10;
const MOST_COST_RATIO = 12;
const ROUNDS = 3;
const ROW_RATE_HZ = 1000;
const MIN_DURATION = 0.01;

type Writer = (path: string, hand: Hand, knots: Knot[]) => Promise<void>;

const writeCsv: Writer = (path, hand, knots) => writeTrajectory(path, hand, { knots }, { velocities: false });

const writeRos: Writer = (path, hand, knots) => {
  const points = knots.map(
    ({ time, position }) => `- positions: [${position.join(", ")}]\n  time_from_start: ${time}\n`,
  );
  return writeFile(
    path,
    `joint_names: ${JSON.stringify(hand.dofs.map(({ name }) => name))}\npoints:\n${points.join("")}`,
  );
};

/** A slow wave from each DOF's lower limit, gentle enough that the check of the limits reads all of it. */
function wave(hand: Hand, rows: number): Knot[] {
  return Array.from({ length: rows }, (_, row) => {
    const rise = Math.sin((Math.PI * row) / (rows - 1)) ** 2 * (1 - Math.cos(row / ROW_RATE_HZ));
    const position = hand.dofs.map(({ min, max }) => Number((min + 0.01 * (max - min) * rise).toFixed(7)));
    return { time: row / ROW_RATE_HZ, position, velocity: [] };
  });
}

/** CPU seconds, not wall time, so that a busy machine does not count. */
async function cost(path: string, hand: Hand, repeats: number): Promise<number> {
  const before = process.cpuUsage();
  for (let repeat = 0; repeat < repeats; repeat++) {
    const trajectory = await loadTrajectory(path, hand);
    if (firstLimitBreach(hand, trajectory) !== undefined) throw new Error("the wave is too fast to be checked whole");
    toSegments(hand, trajectory, { minDuration: MIN_DURATION });
  }
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6 / repeats;
}

async function compare(folder: string, hand: Hand, extension: string, write: Writer, rows: number): Promise<void> {
  const [short, long] = ["short", "long"].map((name) => join(folder, `${name}.${extension}`));
  const fewer = Math.round(rows / LENGTH_RATIO);
  await write(short, hand, wave(hand, fewer));
  await write(long, hand, wave(hand, rows));
  let [shortCost, longCost] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    // Repeating the short file charges it for its own garbage, as the long one is charged.
    shortCost = Math.min(shortCost, await cost(short, hand, LENGTH_RATIO));
    longCost = Math.min(longCost, await cost(long, hand, 1));
  }
  const ratio = longCost / shortCost;
  console.log(
    `${extension}: ${fewer} rows ${shortCost.toFixed(2)} s, ${rows} rows ${longCost.toFixed(2)} s, ` +
      `ratio ${ratio.toFixed(1)} (at most ${MOST_COST_RATIO})`,
  );
  if (ratio > MOST_COST_RATIO) process.exitCode = 1;
}

const rows = Number(process.argv.at(2) ?? DEFAULT_ROWS);
const hand = await loadHand("sixteen");
const folder = await mkdtemp(join(tmpdir(), "knuckle-bench-"));
try {
  await compare(folder, hand, "csv", writeCsv, rows);
  await compare(folder, hand, "yaml", writeRos, Math.round(rows / ROWS_PER_ROS_POINT));
} finally {
  await rm(folder, { recursive: true });
}
