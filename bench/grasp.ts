// Times wrench spaces beside Qhull, epsilon alone, and what the prefilter saves.
import { diceCandidates } from "../host/grasp/candidates/dice.js";
import { mayHaveForceClosure } from "../host/grasp/candidates/prefilter.js";
import type { Grasp } from "../host/grasp/contact.js";
import { graspObject } from "../host/grasp/object/object.js";
import { graspEpsilon, hasForceClosure, wrenchSpace } from "../host/grasp/wrench/space.js";
import { contactWrenches } from "../host/grasp/wrench/wrenches.js";
import { STOCK_OBJECTS } from "../host/plant/objects.js";
import { missingQhull, qhull } from "./qhull.js";

const MOST_TIMES_QHULL = 3;
const AGREEMENT = 1e-6;
const FRICTION = 0.5;
const GRASPS_EACH = 3;
const CANDIDATES = 10_000;
const EPSILON_GRASPS = 200;
/** Each side's time is the least of this many, which also leaves out our compiler's warm-up. */
const ROUNDS = 3;

const OBJECTS = Object.values(STOCK_OBJECTS).map(({ solids }) => graspObject(solids));

function leastMilliseconds(work: () => unknown): number {
  const times = Array.from({ length: ROUNDS }, () => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

/** `count` on each stock object, unfiltered. */
function randomGrasps(contacts: number, count: number): Grasp[] {
  return OBJECTS.flatMap(
    (object) => diceCandidates(object, { contacts, count, friction: FRICTION, prefilter: false }).grasps,
  );
}

function compareWithQhull(contacts: number): boolean {
  let [ours, theirs, worst, differing] = [0, 0, 0, 0];
  const grasps = randomGrasps(contacts, GRASPS_EACH);
  for (const grasp of grasps) {
    const points = grasp.contacts.flatMap((contact) => contactWrenches(contact, grasp));
    const runs = Array.from({ length: ROUNDS }, () => qhull(points)).filter((run) => run !== undefined);
    if (runs.length === 0) throw new Error("Qhull refused a grasp, so there is nothing to compare with.");
    const { volume, epsilon } = wrenchSpace(grasp);
    const errors = [volume / runs[0].volume - 1, epsilon - Math.max(0, runs[0].depth)];
    if (!errors.every((error) => Math.abs(error) <= AGREEMENT)) differing++;
    const [ourTime, theirTime] = [
      leastMilliseconds(() => wrenchSpace(grasp)),
      1000 * Math.min(...runs.map(({ seconds }) => seconds)),
    ];
    ours += ourTime / grasps.length;
    theirs += theirTime / grasps.length;
    worst = Math.max(worst, ourTime / theirTime);
  }
  console.log(
    `L1 space of ${contacts} contacts: ${ours.toFixed(1)} ms, Qhull ${theirs.toFixed(1)} ms, ` +
      `${(ours / theirs).toFixed(2)} times as long (${worst.toFixed(2)} at worst); ` +
      `${differing} of ${grasps.length} answers differ`,
  );
  return ours <= MOST_TIMES_QHULL * theirs && differing === 0;
}

function timeEpsilon(contacts: number): void {
  const grasps = randomGrasps(contacts, EPSILON_GRASPS / OBJECTS.length);
  const [l1, lInf] = (["l1", "lInf"] as const).map((space) =>
    (leastMilliseconds(() => grasps.map((grasp) => graspEpsilon(grasp, { space }))) / grasps.length).toFixed(2),
  );
  console.log(`epsilon alone, ${contacts} contacts: L1 ${l1} ms, L-infinity ${lInf} ms`);
}

function timePrefilter(contacts: number): boolean {
  const grasps = randomGrasps(contacts, CANDIDATES / OBJECTS.length);
  const closed = grasps.filter((grasp) => hasForceClosure(grasp));
  const rejected = grasps.filter((grasp) => !mayHaveForceClosure(grasp)).length;
  const lost = closed.filter((grasp) => !mayHaveForceClosure(grasp)).length;
  const without = leastMilliseconds(() => grasps.filter((grasp) => hasForceClosure(grasp)));
  const withIt = leastMilliseconds(() =>
    grasps.filter((grasp) => mayHaveForceClosure(grasp) && hasForceClosure(grasp)),
  );
  console.log(
    `prefilter, ${grasps.length} grasps of ${contacts} contacts: rejects ${rejected} of the ` +
      `${grasps.length - closed.length} without force closure and ${lost} with it; ` +
      `${without.toFixed(0)} ms becomes ${withIt.toFixed(0)} ms, ${(100 * (1 - withIt / without)).toFixed(0)}% less`,
  );
  return lost === 0;
}

if (missingQhull !== undefined) {
  console.error(`${missingQhull}.`);
  process.exit(2);
}
const passes = [8, 16].map(compareWithQhull);
[4, 8, 16].forEach(timeEpsilon);
passes.push(...[3, 4].map(timePrefilter));
if (!passes.every(Boolean)) {
  console.error(
    `Wanted: the same answers, at most ${MOST_TIMES_QHULL} times Qhull's time, and no force closure rejected.`,
  );
  process.exitCode = 1;
}
