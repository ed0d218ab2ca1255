// A teleoperator with a shaky hand tracker, and poses for hands with three fingers and a thumb, of four DOFs each.
import { restPose } from "../../host/index.js";
import { clamp } from "../../host/math/scalar.js";

/** In radians: the most that the tracker's noise adds to a target. */
export const NOISE = 0.01;

export const between = (from, to, share) => from.map((value, dof) => value + (to[dof] - value) * share);

/** From one pose to another, at rest at both ends, and then still. */
export const glide = (from, to, seconds) => (time) =>
  between(from, to, (1 - Math.cos(Math.PI * Math.min(time / seconds, 1))) / 2);

/** The three fingers curled alike, by their three flexing DOFs, and each turned sideways by its own angle. */
export const fingers = (hand, curl, sideways = [0, 0, 0]) => [
  ...sideways.flatMap((angle) => [angle, ...curl]),
  ...restPose(hand).slice(12),
];

/** Sends `poseAt(time)` for a while, with noise from `random` if it is given. Throws if a fault ends the targets. */
export async function operate(rig, live, seconds, poseAt, { hertz = 60, random = undefined } = {}) {
  const { dofs, rateHz } = rig.hand;
  const start = rig.tick;
  const shaken = (value, dof) => clamp(value + (random ? NOISE * (2 * random() - 1) : 0), dofs[dof].min, dofs[dof].max);
  for (let frame = 1; frame <= Math.round(seconds * hertz); frame++) {
    live.set(poseAt((rig.tick - start) / rateHz).map(shaken));
    await rig.runFor({ ticks: start + Math.round((frame * rateHz) / hertz) - rig.tick });
  }
}

/** Where the plant's motors are. */
export const truePose = ({ hand, plant }) => hand.dofs.map((_, dof) => plant.shaft(dof).position);

/** The greatest difference in any DOF. */
export const furthest = (pose, target) => Math.max(...pose.map((value, dof) => Math.abs(value - target[dof])));
