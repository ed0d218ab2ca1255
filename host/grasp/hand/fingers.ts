// A hand's fingers, found in its kinematic tree.
import * as transform from "../../math/transform.js";
import type { Transform, Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import { rigidBodies } from "../../model/bodies.js";
import type { Hand, Solid } from "../../model/hand.js";
import { hasSubstance, shapeOf } from "../../proximity/shape.js";

export interface Finger {
  /** Its moving joints from the palm outwards, as indices into `Hand.joints`. */
  readonly joints: readonly number[];
  /** The link that its last joint carries, and the fingertip in that link's frame. */
  readonly link: number;
  readonly tip: Vec3;
}

/** A fingertip's pad is about this far from its joint, as a multiple of the distance to the middle of its link. */
const PAD_REACH = 1.6;

/** A finger is the chain from the palm to a body that carries no other. What carries all of them is a wrist. */
export function fingersOf(hand: Hand): Finger[] {
  const bodies = rigidBodies(hand);
  const chainTo = (body: number): number[] => (body > 0 ? [...chainTo(bodies[body].parent), bodies[body].joint] : []);
  const fingers = bodies.flatMap(({ links }, body): Finger[] => {
    const solids = links.flatMap(({ link, pose }) => placedSolids(hand.links[link].collisions, pose));
    if (body === 0 || solids.length === 0 || bodies.some(({ parent }) => parent === body)) return [];
    const middle = transform.translation(shapeOf(solids).box.frame);
    const slides = hand.joints[bodies[body].joint].type === "prismatic";
    return [{ joints: chainTo(body), link: links[0].link, tip: vec3.scale(middle, slides ? 1 : PAD_REACH) }];
  });
  const isWrist = (joint: number): boolean =>
    fingers.length > 1 && fingers.every(({ joints }) => joints.includes(joint));
  return fingers.map((finger) => ({ ...finger, joints: finger.joints.filter((joint) => !isWrist(joint)) }));
}

function placedSolids(solids: readonly Solid[], pose: Transform): Solid[] {
  return solids.filter(hasSubstance).map((solid) => ({ ...solid, origin: transform.compose(pose, solid.origin) }));
}

/** These take the result of `linkPoses`, and answer in the root link's frame. */
export const tipOf = ({ link, tip }: Finger, poses: readonly Transform[]): Vec3 => transform.apply(poses[link], tip);

export const jointPlace = (hand: Hand, joint: number, poses: readonly Transform[]): Vec3 =>
  transform.translation(poses[hand.joints[joint].child]);

export const jointAxis = (hand: Hand, joint: number, poses: readonly Transform[]): Vec3 =>
  transform.applyToVector(poses[hand.joints[joint].child], hand.joints[joint].axis);

export const meanOf = (points: readonly Vec3[]): Vec3 => vec3.scale(points.reduce(vec3.add), 1 / points.length);
