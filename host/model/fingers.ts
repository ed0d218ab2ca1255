// A hand's fingers, found in its kinematic tree, and the way in which each one flexes.
//
// A finger curls in a plane, so the joints that flex it are those parallel to its last. Each closes in the direction
// that takes the fingertip towards the middle of the hand.
import * as transform from "../math/transform.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { rigidBodies } from "./bodies.js";
import type { Dof, Hand, Solid } from "./hand.js";
import { jointValues, linkPoses, restPose } from "./kinematics.js";

export interface Finger {
  /** Its moving joints from the palm outwards, as indices into `Hand.joints`. */
  readonly joints: readonly number[];
  /** The link that its last joint carries, and the fingertip in that link's frame. */
  readonly link: number;
  readonly tip: Vec3;
}

/** A fingertip's pad is about this far from its joint, as a multiple of the distance to the middle of its link. */
const PAD_REACH = 1.6;
/** The cosine of the angle within which two axes are parallel. */
const PARALLEL = Math.cos(0.5);
/** In metres. */
const ROUNDING = 1e-9;

/**
 * A finger is the chain from the palm to a body that carries no other. What carries all of them is a wrist.
 * `middleOf` gives the middle of a body's solids, or nothing if they are too little to be a fingertip.
 */
export function fingersOf(hand: Hand, middleOf: (solids: readonly Solid[]) => Vec3 | undefined): Finger[] {
  const bodies = rigidBodies(hand);
  const chainTo = (body: number): number[] => (body > 0 ? [...chainTo(bodies[body].parent), bodies[body].joint] : []);
  const fingers = bodies.flatMap(({ links }, body): Finger[] => {
    if (body === 0 || bodies.some(({ parent }) => parent === body)) return [];
    const middle = middleOf(links.flatMap(({ link, pose }) => placedSolids(hand.links[link].collisions, pose)));
    if (middle === undefined) return [];
    const slides = hand.joints[bodies[body].joint].type === "prismatic";
    return [{ joints: chainTo(body), link: links[0].link, tip: vec3.scale(middle, slides ? 1 : PAD_REACH) }];
  });
  const isWrist = (joint: number): boolean =>
    fingers.length > 1 && fingers.every(({ joints }) => joints.includes(joint));
  return fingers.map((finger) => ({ ...finger, joints: finger.joints.filter((joint) => !isWrist(joint)) }));
}

function placedSolids(solids: readonly Solid[], pose: Transform): Solid[] {
  return solids.map((solid) => ({ ...solid, origin: transform.compose(pose, solid.origin) }));
}

export const posesAt = (hand: Hand, pose: readonly number[]): Transform[] => linkPoses(hand, jointValues(hand, pose));

export const isBounded = ({ min, max }: Dof): boolean => Number.isFinite(max - min) && max > min;

export const fingersMovedBy = (dof: Dof, fingers: readonly Finger[]): Finger[] =>
  fingers.filter(({ joints }) => dof.joints.some(({ joint }) => joints.includes(joint)));

function flexingJoints(hand: Hand, { joints }: Finger, poses: readonly Transform[]): number[] {
  const last = jointAxis(hand, joints[joints.length - 1], poses);
  return joints.filter((joint) => Math.abs(vec3.dot(jointAxis(hand, joint, poses), last)) > PARALLEL);
}

/** For each DOF, the direction in which it flexes, or 0. Each is tried with the other joints half bent. */
export function flexingSides(hand: Hand, fingers: readonly Finger[]): number[] {
  const rest = restPose(hand);
  const atRest = posesAt(hand, rest);
  const flexing = fingers.flatMap((finger) => flexingJoints(hand, finger, atRest));
  const flexes = (dof: Dof): boolean => isBounded(dof) && dof.joints.some(({ joint }) => flexing.includes(joint));
  const half = hand.dofs.map((dof, index) => (flexes(dof) ? (dof.min + dof.max) / 2 : rest[index]));
  const halfBent = posesAt(hand, half);
  const middle = meanOf(
    fingers.flatMap((finger) => [jointPlace(hand, finger.joints[0], halfBent), tipOf(finger, halfBent)]),
  );
  return hand.dofs.map((dof, index) => {
    if (!flexes(dof)) return 0;
    if (dof.coupling !== "rigid") return 1;
    const remoteness = (value: number): number => {
      const poses = posesAt(hand, half.with(index, value));
      const distances = fingersMovedBy(dof, fingers).map((finger) => vec3.distance(tipOf(finger, poses), middle));
      return distances.reduce((sum, distance) => sum + distance);
    };
    return remoteness(dof.min) < remoteness(dof.max) - ROUNDING ? -1 : 1;
  });
}

/** These take the result of `linkPoses`, and answer in the root link's frame. */
export const tipOf = ({ link, tip }: Finger, poses: readonly Transform[]): Vec3 => transform.apply(poses[link], tip);

export const jointPlace = (hand: Hand, joint: number, poses: readonly Transform[]): Vec3 =>
  transform.translation(poses[hand.joints[joint].child]);

export const jointAxis = (hand: Hand, joint: number, poses: readonly Transform[]): Vec3 =>
  transform.applyToVector(poses[hand.joints[joint].child], hand.joints[joint].axis);

export const meanOf = (points: readonly Vec3[]): Vec3 => vec3.scale(points.reduce(vec3.add), 1 / points.length);
