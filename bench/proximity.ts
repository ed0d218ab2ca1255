// Times whole-hand proximity queries beside three-mesh-bvh, and how their cost grows with the size of a mesh.
import { existsSync } from "node:fs";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Mesh, TorusKnotGeometry } from "three";
import { STLExporter } from "three/examples/jsm/exporters/STLExporter.js";
import { seededRandom } from "../host/math/random.js";
import type { Hand } from "../host/model/hand.js";
import { jointValues } from "../host/model/kinematics.js";
import { loadHand } from "../host/model/load.js";
import { ProximityDetector } from "../host/proximity/detector.js";
import { type Queries, threeMeshBvhQueries } from "./proximity-baseline.js";
import { REFERENCE_HANDS } from "./shared.js";

const DEFAULT_HANDS = [REFERENCE_HANDS.leap, REFERENCE_HANDS.svh];
const POSES = 100;
const LEAST_SPEEDUP = 2;
/** For a mesh ten times as large. */
const MOST_GROWTH = 12;
/** The baseline's spheres and cylinders are triangles, so its distances may differ by this much, in metres. */
const AGREEMENT = 2e-4;
const LEAST_MICROSECONDS = 500_000;
const GROWTH_ROUNDS = 5;

function cpuMicroseconds(): number {
  const { user, system } = process.cpuUsage();
  return user + system;
}

function randomPoses(hand: Hand): number[][] {
  const random = seededRandom(1);
  const within = (min: number, max: number): number => min + random() * (max - min);
  const dofValues = (): number[] =>
    hand.dofs.map((dof) => within(Math.max(dof.min, -Math.PI), Math.min(dof.max, Math.PI)));
  return Array.from({ length: POSES }, () => jointValues(hand, dofValues()));
}

function ourQueries(hand: Hand): Queries {
  const detector = new ProximityDetector(hand);
  return {
    collides: (pose) => detector.firstCollision(pose) !== undefined,
    leastDistance: (pose) => detector.leastDistance(pose)?.distance ?? Infinity,
  };
}

/** The first pass gives the answers and warms up. The passes after it are timed. */
function measure(query: (pose: number[]) => number | boolean, poses: number[][]): { answers: number[]; each: number } {
  const answers = poses.map((pose) => Number(query(pose)));
  const start = cpuMicroseconds();
  let count = 0;
  for (; cpuMicroseconds() - start < LEAST_MICROSECONDS; count += poses.length) poses.forEach(query);
  return { answers, each: (cpuMicroseconds() - start) / count };
}

async function compare(path: string): Promise<boolean> {
  const hand = await loadHand(path);
  const poses = randomPoses(hand);
  const sides = [ourQueries(hand), threeMeshBvhQueries(hand)];
  const passes = (["collides", "leastDistance"] as const).map((query) => {
    const [ours, theirs] = sides.map((side) => measure(side[query], poses));
    const differing = ours.answers.filter((answer, at) => Math.abs(answer - theirs.answers[at]) > AGREEMENT).length;
    const speedup = theirs.each / ours.each;
    console.log(
      `${hand.name} ${query}: ${ours.each.toFixed(1)} µs a pose, three-mesh-bvh ${theirs.each.toFixed(0)} µs, ` +
        `${speedup.toFixed(1)} times as quick; ${differing} of ${POSES} answers differ`,
    );
    return speedup >= LEAST_SPEEDUP && differing === 0;
  });
  return passes.every(Boolean);
}

/** Writes a hand of two knots that turn past and through each other, and returns its path. */
async function writeKnots(folder: string, rings: number, sides: number): Promise<string> {
  const name = `knot-${2 * rings * sides}`;
  const knot = new Mesh(new TorusKnotGeometry(0.02, 0.005, rings, sides));
  await writeFile(join(folder, `${name}.stl`), new STLExporter().parse(knot, { binary: true }));
  const finger = (side: string, x: number): string => `
    <link name="${side}"><collision><geometry><mesh filename="${name}.stl"/></geometry></collision></link>
    <joint name="${side}" type="revolute">
      <parent link="palm"/><child link="${side}"/><origin xyz="${x} 0 0"/><axis xyz="0 1 0"/>
      <limit lower="-3" upper="3" effort="1" velocity="1"/>
    </joint>`;
  const path = join(folder, `${name}.urdf`);
  await writeFile(
    path,
    `<robot name="${name}"><link name="palm"/>${finger("left", 0)}${finger("right", 0.075)}</robot>`,
  );
  return path;
}

async function loadAndCheck(path: string): Promise<number> {
  const start = cpuMicroseconds();
  const hand = await loadHand(path);
  const detector = new ProximityDetector(hand);
  if (detector.pairs().length === 0) throw new Error("The knots are not judged, so there is nothing to time.");
  for (const pose of randomPoses(hand)) detector.leastDistance(pose);
  return (cpuMicroseconds() - start) / 1000;
}

async function compareSizes(): Promise<boolean> {
  const folder = await mkdtemp(join(tmpdir(), "knuckle-bench-"));
  try {
    const paths = [await writeKnots(folder, 500, 20), await writeKnots(folder, 1600, 63)];
    const least = [Infinity, Infinity];
    for (let round = 0; round < GROWTH_ROUNDS; round++) {
      for (const [index, path] of paths.entries()) least[index] = Math.min(least[index], await loadAndCheck(path));
    }
    const growth = least[1] / least[0];
    console.log(
      `load and check ${POSES} poses: ${least[0].toFixed(0)} ms with a mesh, ` +
        `${least[1].toFixed(0)} ms with one ten times as large, ${growth.toFixed(1)} times the cost`,
    );
    return growth <= MOST_GROWTH;
  } finally {
    await rm(folder, { recursive: true });
  }
}

const hands = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_HANDS;
if (hands === DEFAULT_HANDS && !hands.every((path) => existsSync(path))) {
  console.error("The hands in ../shared are absent. Name others: npx tsx bench/proximity.ts HAND...");
  process.exit(2);
}
const passes: boolean[] = [];
for (const path of hands) passes.push(await compare(path));
passes.push(await compareSizes());
if (!passes.every(Boolean)) {
  console.error(
    `Wanted: the same answers, ${LEAST_SPEEDUP} times the speed, and at most ${MOST_GROWTH} times the cost.`,
  );
  process.exitCode = 1;
}
