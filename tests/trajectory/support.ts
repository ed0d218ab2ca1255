// Small hands and scratch files for the trajectory tests.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { duration, sample } from "../../host/trajectory/trajectory.js";

/** Each DOF may set any field, and add `followers`. By default the path's limits are 2 rad/s and 20 rad/s². */
export function handWith(...specs) {
  const joints = [];
  const dofs = specs.map((spec) => {
    const { followers = [], ...fields } = typeof spec === "string" ? { name: spec } : spec;
    const dof = { linear: false, min: 0, max: 1.5, maxSpeed: 2, maxAcceleration: 40, ...fields };
    const type = dof.linear ? "prismatic" : "revolute";
    const driven = [{ name: dof.name, min: dof.min, max: dof.ownMax ?? dof.max }, ...followers].map(
      ({ share = 1, ...joint }) => ({ joint: joints.push({ type, ...joint }) - 1, share, offset: 0 }),
    );
    return { ...dof, joints: driven };
  });
  return { name: "test", joints, dofs };
}

export const CONTINUOUS = { min: -Infinity, max: Infinity };

export const folder = mkdtempSync(join(tmpdir(), "knuckle-trajectory-"));
afterAll(() => rmSync(folder, { recursive: true }));

export function fileWith(content, name = "wave.csv") {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const sweep = (curve, count = 2000) =>
  Array.from({ length: count + 1 }, (_, step) => {
    const time = (duration(curve) * step) / count;
    return { time, ...sample(curve, time) };
  });

export const peak = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export function expectClose(actual, expected, tolerance = 1e-9) {
  expect(actual).toHaveLength(expected.length);
  expect(peak(actual.map((value, index) => value - expected[index]))).toBeLessThanOrEqual(tolerance);
}

/** Samples every segment, however short. */
export function expectWithinRange(hand, { knots }) {
  let excess = 0;
  for (let index = 1; index < knots.length; index++) {
    for (let step = 0; step <= 40; step++) {
      const time = knots[index - 1].time + ((knots[index].time - knots[index - 1].time) * step) / 40;
      sample({ knots }, time).position.forEach((value, axis) => {
        excess = Math.max(excess, hand.dofs[axis].min - value, value - hand.dofs[axis].max);
      });
    }
  }
  expect(excess).toBeLessThan(1e-9);
}
