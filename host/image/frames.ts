// The board's body frames. Each is its link's frame turned so that the joint's axis is z, which saves the core a
// general rotation at every joint.
import * as mat3 from "../math/mat3.js";
import * as quat from "../math/quat.js";
import * as transform from "../math/transform.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { type Body, rigidBodies } from "../model/bodies.js";
import type { Hand } from "../model/hand.js";

export interface BoardBody extends Body {
  /** Takes points from the body's frame on the host to its frame on the board. */
  readonly toBoard: Transform;
  /** The board's frame in its parent's, at a joint value of 0. */
  readonly boardOrigin: Transform;
  /** Of the body and all that it carries. */
  readonly mass: number;
  /** The first moment of the body, with each child's `mass` at the child's joint, in the board's frame. */
  readonly moment: Vec3;
}

export function boardBodies(hand: Hand): BoardBody[] {
  const bodies = rigidBodies(hand);
  const turns = bodies.map(({ joint }) => {
    const turn = joint < 0 ? mat3.IDENTITY : quat.toMatrix(quat.fromTwoVectors([0, 0, 1], hand.joints[joint].axis));
    return transform.from(turn, vec3.ZERO);
  });
  const masses = bodies.map(() => 0);
  const moments = bodies.map(() => vec3.ZERO);
  const load = (body: number, mass: number, at: Vec3): void => {
    masses[body] += mass;
    moments[body] = vec3.add(moments[body], vec3.scale(at, mass));
  };
  for (let index = bodies.length - 1; index > 0; index--) {
    const { links, parent, origin } = bodies[index];
    for (const { link, pose } of links) {
      const { mass, center } = hand.links[link].inertial;
      load(index, mass, transform.apply(pose, center));
    }
    load(parent, masses[index], transform.translation(origin));
  }
  return bodies.map((body, index) => {
    const toBoard = transform.invert(turns[index]);
    const fromParent = body.parent < 0 ? transform.IDENTITY : transform.invert(turns[body.parent]);
    const boardOrigin = transform.compose(fromParent, transform.compose(body.origin, turns[index]));
    return { ...body, toBoard, boardOrigin, mass: masses[index], moment: transform.apply(toBoard, moments[index]) };
  });
}
