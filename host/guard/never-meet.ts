// Proves that two sets of shapes stay apart in every pose, by branch and bound over the joints between them.
//
// In the middle of a box of joint values, two convex shapes have a slab between them. A joint moves points only across
// its axis, and no faster than their distance from it, which bounds how much of the slab it can use up. If some slab is
// left, the box is clear; if not, it is halved. Joints are thought of as moving one at a time, outermost first, so that
// each axis is where it is in the middle of the box.
import * as transform from "../math/transform.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { jointTransform } from "../model/kinematics.js";
import type { Shape } from "./guard-model.js";
import { coreOf, gapBetween, lastDirection, ready, type ReadyShape } from "./shapes.js";
import type { ChainJoint, Range } from "./travel.js";

/** The distance queries after which a pair is given up, and stays guarded. */
const WORK_LIMIT = 400;

/** Shapes on one body. */
export interface Mover {
  readonly shapes: readonly Shape[];
  /** A box around them. */
  readonly bound: Shape;
  readonly chain: readonly ChainJoint[];
}

interface Item {
  readonly shape: ReadyShape;
  readonly core: readonly Vec3[];
}

/** A chain below the common ancestor, posed in the middle of a box. Frames are in the ancestor's. */
interface Posed {
  readonly end: Transform;
  readonly joints: readonly { frame: Transform; axis: Vec3; slides: boolean; freedom: number; swing: number }[];
}

interface Box {
  readonly ranges: readonly Range[];
  /** The pairs of shapes that are not yet proven apart in it. */
  readonly open: readonly (readonly [Item, Item])[];
}

const itemOf = (shape: Shape): Item => ({ shape: ready(shape), core: coreOf(shape) });

/** True only if the gap is above `margin` over the whole travel of the joints. False proves nothing. */
export function neverMeet(a: Mover, b: Mover, margin: number): boolean {
  const chains = [a.chain.filter((link) => !b.chain.includes(link)), b.chain.filter((link) => !a.chain.includes(link))];
  const freedoms = [...new Set(chains.flat().map(({ travel }) => travel.freedom))];
  const bounds = [itemOf(a.bound), itemOf(b.bound)] as const;
  const others = b.shapes.map(itemOf);
  const cells = a.shapes.map(itemOf).flatMap((first) => others.map((second) => [first, second] as const));
  const boxes: Box[] = [{ ranges: freedoms, open: cells }];
  let work = 0;
  for (let box; (box = boxes.shift());) {
    if (work > WORK_LIMIT) return false;
    const { ranges } = box;
    const sides = chains.map((chain) => pose(chain, freedoms, ranges));
    const between = transform.relative(sides[0].end, sides[1].end);
    const blame = ranges.map(() => 0);
    const spareOf = ([first, second]: readonly [Item, Item]): { gap: number; closing: number } => {
      work++;
      const gap = gapBetween(first.shape, second.shape, between, Infinity) - margin;
      if (gap <= 0) return { gap, closing: Infinity };
      const across = transform.applyToVector(sides[0].end, lastDirection(first.shape, second.shape));
      const closing =
        advance(sides[0], first, across, blame) + advance(sides[1], second, vec3.scale(across, -1), blame);
      return { gap, closing };
    };
    const whole = spareOf(bounds);
    if (whole.gap > whole.closing) continue;
    const open = [];
    if (whole.gap > 0 && box.open.length > 2) open.push(...box.open);
    else {
      for (const cell of box.open) {
        const { gap, closing } = spareOf(cell);
        if (gap <= 0) return false;
        if (gap <= closing) open.push(cell);
      }
    }
    if (open.length === 0) continue;
    const split = blame.indexOf(Math.max(...blame));
    const { min, max } = ranges[split];
    const middle = (min + max) / 2;
    boxes.push(
      { ranges: ranges.with(split, { min, max: middle }), open },
      { ranges: ranges.with(split, { min: middle, max }), open },
    );
  }
  return true;
}

function pose(chain: readonly ChainJoint[], freedoms: readonly Range[], ranges: readonly Range[]): Posed {
  let end = transform.IDENTITY;
  const joints = chain.map(({ joint, travel }) => {
    const freedom = freedoms.indexOf(travel.freedom);
    const { min, max } = ranges[freedom];
    end = transform.compose(end, jointTransform(joint, (travel.share * (min + max)) / 2 + travel.offset));
    const swing = (Math.abs(travel.share) * (max - min)) / 2;
    return {
      frame: end,
      axis: transform.applyToVector(end, joint.axis),
      slides: joint.type === "prismatic",
      freedom,
      swing,
    };
  });
  return { end, joints };
}

/** The most that the item's leading face can advance along `direction` in the box. Adds each joint's part to `blame`. */
function advance({ end, joints }: Posed, { core }: Item, direction: Vec3, blame: number[]): number {
  let lead = -Infinity;
  let farthest = -Infinity;
  for (const corner of core) {
    const point = transform.apply(end, corner);
    let along = vec3.dot(point, direction);
    lead = Math.max(lead, along);
    // How far the joints beyond may have moved the point, in any direction.
    let strayed = 0;
    for (let index = joints.length - 1; index >= 0; index--) {
      const { frame, axis, slides, freedom, swing } = joints[index];
      const lean = vec3.dot(axis, direction);
      const radius = vec3.norm(vec3.cross(axis, vec3.subtract(point, transform.translation(frame))));
      const chord = 2 * Math.sin(Math.min(swing, Math.PI) / 2);
      const moved = slides ? swing : chord * (radius + strayed);
      const gained = moved * (slides ? Math.abs(lean) : Math.sqrt(Math.max(0, 1 - lean * lean)));
      strayed += slides ? swing : chord * radius;
      along += gained;
      blame[freedom] += (gained + moved / 4) / core.length;
    }
    farthest = Math.max(farthest, along);
  }
  return farthest - lead;
}
