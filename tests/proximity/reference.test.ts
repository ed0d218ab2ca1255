// The detector against FCL's answers for four real hands.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { jointValues } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { ProximityDetector } from "../../host/proximity/detector.js";
import { judgedPairs } from "../../host/proximity/pairs.js";
import { loadPoses } from "../../host/trajectory/load.js";
import { describeShared, SHARED, SHARED_HANDS } from "../support/needs.js";

const LISTED_BELOW = 0.005;
const keyOf = ([a, b]) => [a, b].sort().join(" & ");

async function readPoses(name, hand) {
  const { poses } = await loadPoses(`${SHARED}reference/${name}.poses.csv`, hand);
  return poses.map((pose) => jointValues(hand, pose));
}

describeShared("exact geometry against FCL", () => {
  describe.each(Object.keys(SHARED_HANDS))("%s", (name) => {
    let hand, detector, poses, truth;
    beforeAll(async () => {
      hand = await loadHand(SHARED_HANDS[name]);
      detector = new ProximityDetector(hand);
      poses = await readPoses(name, hand);
      truth = JSON.parse(readFileSync(`${SHARED}reference/${name}.truth.json`, "utf8"));
    });

    // FCL was given each sphere and cylinder as triangles, which lie up to 0.1 mm inside it. So its distance may be
    // too great by that much for each, and is never too small.
    const isCurved = (link) =>
      hand.links.find((it) => it.name === link).collisions.some(({ geometry }) => "radius" in geometry);
    const agrees = ([a, b], ours, theirs) =>
      ours - theirs <= 1e-6 && theirs - ours <= Math.max(1e-6, 1e-4 * [a, b].filter(isCurved).length);

    test("skips the pairs that are close at rest, and no others", () => {
      const { pairs, skipped } = judgedPairs(hand);
      expect(skipped.map(({ links, reason }) => [keyOf(links), reason]).sort()).toEqual(
        truth.closeAtRest.map((pair) => [keyOf(pair), "close at rest"]).sort(),
      );
      expect(detector.pairs().map(keyOf).sort()).toEqual(pairs.map(({ a, b }) => keyOf([a, b])).sort());
      for (const row of truth.pairsWithin5mm[0]) {
        const { restGap } = pairs.find(({ a, b }) => keyOf([a, b]) === keyOf(row));
        expect(agrees(row, restGap, row[2]), `${row} against ${restGap}`).toBe(true);
      }
    });

    test("gives the same verdict and the same colliding pairs on every pose", () => {
      expect(poses.map((pose) => detector.firstCollision(pose) !== undefined)).toEqual(
        truth.verdicts.map((verdict) => verdict === "colliding"),
      );
      expect(poses.map((pose) => detector.collisions(pose).map(keyOf).sort())).toEqual(
        truth.pairsWithin5mm.map((rows) => rows.flatMap((row) => (row[2] === 0 ? [keyOf(row)] : [])).sort()),
      );
    });

    test("gives every distance under 5 mm", () => {
      const wrong = poses.flatMap((pose, index) => {
        const theirs = new Map(truth.pairsWithin5mm[index].map((row) => [keyOf(row), row[2]]));
        const ours = new Map(
          detector.distances(pose, { below: LISTED_BELOW }).map((it) => [keyOf(it.pair), it.distance]),
        );
        return [...new Set([...theirs.keys(), ...ours.keys()])]
          .map((key) => ({ index, key, ours: ours.get(key) ?? LISTED_BELOW, theirs: theirs.get(key) ?? LISTED_BELOW }))
          .filter((row) => !agrees(row.key.split(" & "), row.ours, row.theirs));
      });
      expect(wrong).toEqual([]);
    });

    test("gives the least distance", () => {
      poses.forEach((pose, index) => {
        const { distance, pair } = detector.leastDistance(pose);
        const theirs = Math.min(LISTED_BELOW, ...truth.pairsWithin5mm[index].map((row) => row[2]));
        expect(Math.abs(Math.min(distance, LISTED_BELOW) - theirs)).toBeLessThan(pair.some(isCurved) ? 1e-4 : 1e-6);
      });
    });
  });

  test("two of SVH's spheres are as far apart as KDL's centres, less their radii", async () => {
    const hand = await loadHand(SHARED_HANDS.svh);
    const { linkPoses } = JSON.parse(readFileSync(`${SHARED}reference/svh.truth.json`, "utf8"));
    const names = ["right_hand_virtual_j", "right_hand_virtual_k"];
    const [a, b] = names.map((name) => hand.links.find((link) => link.name === name).collisions[0]);
    const detector = new ProximityDetector(hand);
    const poses = await readPoses("svh", hand);
    linkPoses.forEach((frames, index) => {
      const centers = [a, b].map(({ origin }, at) => transform.apply(frames[names[at]], transform.translation(origin)));
      const { distance } = detector.leastDistance(poses[index], { pairs: (...pair) => keyOf(pair) === keyOf(names) });
      expect(distance).toBeCloseTo(vec3.distance(...centers) - a.geometry.radius - b.geometry.radius, 8);
    });
  });
});
