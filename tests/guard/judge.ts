// What the board would make of a guard model, worked out in f64.
import { leastGap, ready } from "../../host/guard/shapes.js";
import * as transform from "../../host/math/transform.js";
import { rigidBodies } from "../../host/model/bodies.js";
import { linkPoses } from "../../host/model/kinematics.js";
import { ARENA_BYTES } from "../../shared/limits.js";

export const bytesOf = ({ parts, shapes, vertices, reaches, pairs, cells }) =>
  72 * parts + 72 * shapes + 12 * vertices + 4 * reaches + 40 * pairs + 2 * cells;

/** About the board's own test. */
export const fitsBoard = (hand) => (counts) =>
  bytesOf(counts) <= ARENA_BYTES - 100 * hand.dofs.length - 130 * (rigidBodies(hand).length - 1);

export function bodyPoses(hand, values) {
  const poses = linkPoses(hand, values);
  return rigidBodies(hand).map(({ links }) => poses[links[0].link]);
}

/** Gives the pairs that are within their margins at some joint values. */
export function refusals(hand, { parts, pairs }) {
  const shapes = parts.map((part) => part.shapes.map(ready));
  const bounds = parts.map((part) => [ready(part.bound)]);
  return (values) => {
    const poses = bodyPoses(hand, values);
    return pairs.filter(({ a, b, margin }) => {
      const between = transform.relative(poses[parts[a].body], poses[parts[b].body]);
      return [bounds, shapes].every((set) => leastGap(set[a], set[b], between, margin) < margin);
    });
  };
}
