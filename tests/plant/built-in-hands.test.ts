// The built-in hands do what their designs promise.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { jointValues, restPose } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { DEMO_OBJECT, STOCK_OBJECTS } from "../../host/plant/objects.js";
import { ProximityDetector } from "../../host/proximity/detector.js";
import { judgedPairs } from "../../host/proximity/pairs.js";
import { loadTrajectory } from "../../host/trajectory/load.js";
import { duration, sample } from "../../host/trajectory/trajectory.js";
import { open, pressure, servo } from "./mechanisms.js";

const GAP = 0.004;
const pose = (hand, values) => hand.dofs.map(({ name }) => values[name] ?? 0);
const closed = (hand) => hand.dofs.map(({ name, max }) => (name === "spread" ? 0 : max));
const curled = (hand) => {
  const fingers = { mcp: 1.4, pip: 1.2, dip: 0.8, oppose: 1.9, twist: 0.4, ip: 1 };
  return hand.dofs.map(({ name }) => (name === "thumb_mcp" ? 0.6 : (fingers[name.split("_")[1]] ?? 0)));
};

describe.each([
  ["three-finger", 4, closed, [0, 0]],
  ["tendon", 5, closed, [0, 0]],
  ["sixteen", 16, curled, [0.008, 0.03]],
])("%s", async (name, dofCount, grip, [x, y]) => {
  const hand = await loadHand(name);

  test("loads with no warning, and its links are 4 mm apart at rest", () => {
    const { pairs, skipped } = judgedPairs(hand);
    expect(hand.dofs).toHaveLength(dofCount);
    expect([...hand.warnings, ...skipped, ...pairs.filter(({ restGap }) => restGap < GAP)]).toEqual([]);
  });

  test("its wave starts and ends at rest, and stays 4 mm clear", async () => {
    const wave = await loadTrajectory(packagePath("hands", name, "wave.csv"), hand);
    const poseAt = (time) => [...sample(wave, time).position];
    const detector = new ProximityDetector(hand);
    expect(wave.warnings).toEqual([]);
    expect(poseAt(0)).toEqual(restPose(hand));
    expect(poseAt(duration(wave))).toEqual(restPose(hand).map((value) => expect.closeTo(value, 9)));
    for (let time = 0; time < duration(wave); time += 0.05) {
      expect(detector.firstWithin(jointValues(hand, poseAt(time)), GAP)).toBeUndefined();
    }
  });

  test.each([
    ["sphere", 0.036],
    ["box", 0.036],
    ["cylinder", 0.031],
    ["mug", 0.036],
  ])("holds a free %s against gravity along all six axes", async (object, height) => {
    const plant = await open(hand);
    const lying = mat3.fromAxisAngle([0, 1, 0], -Math.PI / 2);
    plant.place({ ...STOCK_OBJECTS[object], free: true, pose: transform.from(lying, [x, y, height]) });
    servo(plant, hand, grip(hand), { seconds: 1.5 });
    const gripped = transform.translation(plant.objectPose(object));
    for (const gravity of [0, 1, 2].flatMap((axis) => [9.81, -9.81].map((g) => [0, 0, 0].with(axis, g)))) {
      plant.setGravity(gravity);
      servo(plant, hand, grip(hand), { seconds: 0.001 });
      expect(plant.isHeld(object)).toBe(true);
    }
    expect(vec3.distance(transform.translation(plant.objectPose(object)), gripped)).toBeLessThan(0.002);
    expect(Math.max(...plant.contacts().map(({ depth }) => depth))).toBeLessThan(0.0003);
  });
});

test.each(["three-finger", "tendon"])("the fingers of %s stay 8 mm apart at any joint angles", async (name) => {
  const hand = await loadHand(name);
  const detector = new ProximityDetector(hand);
  const fingerOf = (link) => /^finger_\d/.exec(link)?.[0];
  const pairs = (a, b) => fingerOf(a) !== undefined && fingerOf(b) !== undefined && fingerOf(a) !== fingerOf(b);
  const angles = hand.joints.map(({ name, type, min, max }) =>
    type === "fixed" || name.endsWith("spread")
      ? fc.constant(0)
      : fc.nat(100).map((n) => min + ((max - min) * n) / 100),
  );
  // The URDF gives right angles to five digits, which costs a few micrometres.
  fc.assert(
    fc.property(fc.tuple(...angles), (values) => detector.firstWithin(values, 0.00799, { pairs }) === undefined),
  );
});

test("on the demo object, the inner links stop, the clutches let go and the tips wrap until they touch", async () => {
  const hand = await loadHand("three-finger");
  const plant = await open(hand);
  plant.place(DEMO_OBJECT);
  servo(plant, hand, closed(hand), { seconds: 2 });
  for (const finger of ["finger_1", "finger_2", "finger_3"]) {
    expect(plant.isDeclutched(`${finger}_inner`)).toBe(true);
    expect(plant.jointAngle(`${finger}_outer`) - 0.75 * plant.jointAngle(`${finger}_inner`)).toBeGreaterThan(0.4);
    expect(pressure(plant, `${finger}_base`)).toBeGreaterThan(5);
    expect(pressure(plant, `${finger}_tip`)).toBeGreaterThan(5);
  }
  servo(plant, hand, restPose(hand), { seconds: 2 });
  expect(plant.jointValues()).toEqual(hand.joints.map(() => expect.closeTo(0, 2)));
});

test("the thumb of sixteen pinches its index fingertip", async () => {
  const hand = await loadHand("sixteen");
  const plant = await open(hand);
  const index = { index_mcp: 1.12, index_pip: 1.37, index_dip: 0.65 };
  servo(plant, hand, pose(hand, { ...index, thumb_oppose: 0.9, thumb_twist: 0.68, thumb_mcp: 1.25, thumb_ip: 0.2 }));
  expect(plant.contacts().map(({ a, b }) => [a, b].sort())).toEqual([["index_tip", "thumb_tip"]]);
});
