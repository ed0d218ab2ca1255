// Motions that scenarios start, and ways to read their traces.
import { expect } from "vitest";
import { trajectoryThrough } from "../../host/index.js";

/** A trajectory through `poseAt(time)`, with a waypoint every `spacing` seconds. */
export function through(hand, seconds, spacing, poseAt) {
  const times = Array.from({ length: Math.round(seconds / spacing) + 1 }, (_, index) => index * spacing);
  return trajectoryThrough(hand, times, times.map(poseAt));
}

/** From 0 at rest, up to 1 and back, `hertz` times a second. */
export const swing = (time, hertz = 1) => (1 - Math.cos(2 * Math.PI * hertz * time)) / 2;

/** The same value for each DOF whose name matches. */
export const each = (hand, pattern, valueOf) =>
  Object.fromEntries(hand.dofs.filter(({ name }) => pattern.test(name)).map((dof) => [dof.name, valueOf(dof)]));

/** One DOF's values in a trace, or in a list of states. */
export const column = (rows, key, dof) => rows.map((row) => row[key][dof]);

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** From the least of some values to the greatest. */
export const spread = (values) => Math.max(...values) - Math.min(...values);

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Matches a number within `tolerance` of `value`. */
export const near = (value, tolerance) =>
  expect.toSatisfy((seen) => Math.abs(seen - value) <= tolerance, `within ${tolerance} of ${value}`);

/** The board's fault, once the host has heard of it. */
export async function reportedFault(rig, limit = { seconds: 3 }) {
  await rig.runUntil(() => rig.board.state.fault, limit);
  return rig.board.state.fault;
}

/** Makes a move that has to complete, and lets it settle. */
export async function settleAt(rig, pose, options = {}) {
  const { faults } = await rig.board.moveTo(pose, options);
  if (faults.length > 0) throw new Error(faults[0].message);
  await rig.runFor({ seconds: 0.1 });
}

/** A DOF's motor gives no force from now on, as with a broken lead. */
export function killMotor({ plant }, dof) {
  const [step, drive] = [plant.step.bind(plant), plant.drive.bind(plant)];
  const without = (forces) => Array.from(forces).with(dof, 0);
  plant.step = (forces) => step(without(forces));
  plant.drive = (forcesFor) => drive((seconds) => without(forcesFor(seconds)));
}
