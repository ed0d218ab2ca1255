// Small mechanisms whose motion can be worked out by hand, and ways to drive a plant.
import { onTestFinished } from "vitest";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import { createPlant } from "../../host/plant/plant.js";

export const LENGTH = 0.05;
export const MASS = 0.04;
export const THICKNESS = 0.01;
export const ROTOR = 0.001;

export const at = (x, y, z) => transform.from(mat3.IDENTITY, [x, y, z]);
export const solid = (geometry, origin = transform.IDENTITY) => ({ origin, geometry });
export const ball = (radius) => [solid({ kind: "sphere", radius })];
export const cube = (side) => [solid({ kind: "box", size: [side, side, side] })];

/** A bar along x with all its mass at its middle. */
export function bar(name, changes = {}) {
  return {
    name,
    collisions: [solid({ kind: "box", size: [LENGTH, THICKNESS, THICKNESS] }, at(LENGTH / 2, 0, 0))],
    inertial: { mass: MASS, center: [LENGTH / 2, 0, 0], inertia: Array(9).fill(0) },
    ...changes,
  };
}

/** A rising angle lifts the child from x towards z. */
export function hinge(name, parent, child, changes = {}) {
  const origin = at(parent === 0 ? 0 : LENGTH, 0, 0);
  return { name, type: "revolute", parent, child, origin, axis: [0, -1, 0], min: -2, max: 2, ...changes };
}

export function dof(name, coupling, joints, motor = {}, changes = {}) {
  const driven = { share: 1, offset: 0, stiffness: 0, breakawayTorque: 0, sensor: false, contactSwitch: false };
  return {
    name,
    coupling,
    joints: joints.map((joint) => ({ ...driven, ratio: joint.share ?? 1, ...joint })),
    ...{ min: -2, max: 2, maxForce: 1, maxSpeed: 3, kp: 10, kd: 0.15 },
    motor: { inertia: ROTOR, friction: 0, damping: 0, encoderStep: 0.001, ...motor },
    ...changes,
  };
}

export function handOf(links, joints, dofs, changes = {}) {
  const guard = { margins: [], include: [], exclude: [], obstacles: [], touch: [] };
  const base = bar("base", { collisions: [] });
  return { name: "test", links: [base, ...links], joints, dofs, rateHz: 1000, gravity: [0, 0, 0], guard, ...changes };
}

/** One bar, on a joint and a DOF named "arm". */
export function arm({ motor = {}, joint = {}, driven = {}, link = {}, range = {}, hand = {} } = {}) {
  const dofs = [dof("arm", "rigid", [{ joint: 0, ...driven }], motor, range)];
  return handOf([bar("bar", link)], [hinge("arm", 0, 1, joint)], dofs, hand);
}

/** Links "near" and "far", on joints "inner" and "outer", and one DOF named "finger". */
export function finger(coupling, inner, outer, motor = {}) {
  const driven = [
    { joint: 0, ...inner },
    { joint: 1, ...outer },
  ];
  const joints = [hinge("inner", 0, 1), hinge("outer", 1, 2)];
  return handOf([bar("near"), bar("far")], joints, [dof("finger", coupling, driven, motor)]);
}

/** Two jaws that slide towards each other along x, `gap` apart at rest, on one DOF named "jaws". */
export function gripper(gap = 0.04) {
  const jaw = (name) => bar(name, { collisions: [solid({ kind: "box", size: [0.01, 0.04, 0.04] })] });
  const slide = (name, child, side) =>
    hinge(name, 0, child, { type: "prismatic", origin: at(side * (gap / 2 + 0.005), 0, 0), axis: [-side, 0, 0] });
  const jaws = dof("jaws", "rigid", [{ joint: 0 }, { joint: 1 }], { inertia: 0.5, damping: 200 });
  return handOf([jaw("left"), jaw("right")], [slide("a", 1, -1), slide("b", 2, 1)], [jaws]);
}

export async function open(hand, options = {}) {
  const plant = await createPlant(hand, options);
  onTestFinished(() => plant.close());
  return plant;
}

export function drive(plant, forces, ticks) {
  for (let tick = 0; tick < ticks; tick++) plant.step(forces);
}

/** Ramps to `goal` in `seconds` under a plain PD on the encoders, and then holds it for `settle` seconds. */
export function servo(plant, hand, goal, { seconds = 1, settle = 0.3, eachTick = () => {} } = {}) {
  const start = [...plant.sense().motors];
  const speeds = start.map(() => 0);
  let last = start;
  for (let tick = 1; tick <= (seconds + settle) * hand.rateHz; tick++) {
    const now = [...plant.sense().motors];
    const progress = Math.min(1, tick / hand.rateHz / seconds);
    const forces = hand.dofs.map(({ kp, kd, maxForce, filterHz = 100 }, i) => {
      const smoothing = 1 - Math.exp((-2 * Math.PI * filterHz) / hand.rateHz);
      speeds[i] += smoothing * ((now[i] - last[i]) * hand.rateHz - speeds[i]);
      const force = kp * (start[i] + (goal[i] - start[i]) * progress - now[i]) - kd * speeds[i];
      return Math.max(-maxForce, Math.min(maxForce, force));
    });
    plant.step(forces);
    last = now;
    eachTick(forces);
  }
}

/** The sum of the normal forces on a link or object. */
export function pressure(plant, name) {
  return plant.contacts().reduce((sum, { a, b, force }) => sum + (a === name || b === name ? force : 0), 0);
}
