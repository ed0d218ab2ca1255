// Links joined by fixed joints move as one rigid body.
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";
import type { Hand } from "./hand.js";

export interface Body {
  /** The index of the parent body, and of the joint in `Hand.joints` that joins them. Both are -1 for the root. */
  readonly parent: number;
  readonly joint: number;
  /** The body's frame in the parent body's, at a joint value of 0. */
  readonly origin: Transform;
  /** The body's frame is that of its first link. */
  readonly links: readonly { readonly link: number; readonly pose: Transform }[];
}

/** The root body first, and then one body for each moving joint, in the order of `hand.joints`. */
export function rigidBodies(hand: Pick<Hand, "joints">): Body[] {
  const bodies = [
    { parent: -1, joint: -1, origin: transform.IDENTITY, links: [{ link: 0, pose: transform.IDENTITY }] },
  ];
  const placed = [{ body: 0, pose: transform.IDENTITY }];
  hand.joints.forEach((joint, index) => {
    const parent = placed[joint.parent];
    const origin = transform.compose(parent.pose, joint.origin);
    const fixed = joint.type === "fixed";
    if (!fixed) bodies.push({ parent: parent.body, joint: index, origin, links: [] });
    const place = fixed ? { body: parent.body, pose: origin } : { body: bodies.length - 1, pose: transform.IDENTITY };
    placed.push(place);
    bodies[place.body].links.push({ link: joint.child, pose: place.pose });
  });
  return bodies;
}
