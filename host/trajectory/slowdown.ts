// Finds the quickest pace along a curve that keeps the limits and is nowhere quicker than the curve's own.
//
// With s the curve's own time and q(s) its path, the unknown is the squared pace x = (ds/dt)², taken as linear in s
// between the nodes of a grid. A DOF's speed is then q'√x and its acceleration q'x'/2 + q''x, so each piece of the grid
// caps x, and bounds x at one of its ends by x at the other. One pass each way gives the greatest x that fits.
import { clamp } from "../math/scalar.js";
import type { Dof } from "../model/hand.js";
import { accelerationAt, cubicBetween, type Knot, knotBetween, timeOfPeakSpeed, velocityAt } from "./cubic.js";
import { pathAcceleration, stretchNeeded } from "./pace.js";
import { keepWithinRange } from "./range.js";

/** A slowed piece that takes longer than this, in seconds, is halved. Shorter ones would crowd the link. */
const LONGEST_PIECE = 0.04;
/** The share of the limits to aim for: the cubics through the new knots follow the planned pace closely, not exactly. */
const HEADROOM = 0.99;
const MAX_HALVINGS = 40;
const MAX_CORRECTIONS = 12;
/** Where along a piece its acceleration is held to the limit. */
const CHECKED_FRACTIONS = [0, 0.5, 1];

interface Node {
  /** On the curve's own clock. */
  readonly knot: Knot;
  /** The knot is one of the curve's own, not one that halving made. */
  readonly original: boolean;
  /** The share of the limits allowed to the piece that starts here. */
  share: number;
  squaredPace: number;
}

/** Knots along the same path. Rarely, a segment is still a little too fast, so the caller must check. */
export function slowDown(dofs: readonly Dof[], knots: readonly Knot[]): Knot[] {
  let nodes = knots.map((knot): Node => ({ knot, original: true, share: HEADROOM, squaredPace: 1 }));
  for (let halvings = 0, corrections = 0; ;) {
    choosePace(dofs, nodes);
    const finer = halveLongPieces(nodes);
    if (finer.length > nodes.length && halvings++ < MAX_HALVINGS) {
      nodes = finer;
      continue;
    }
    const paced = keepWithinRange(dofs, pacedKnots(dofs, nodes)).knots;
    if (corrections++ === MAX_CORRECTIONS || !tightenWhereTooFast(dofs, nodes, paced)) {
      return withoutIdleKnots(nodes, paced);
    }
  }
}

function choosePace(dofs: readonly Dof[], nodes: readonly Node[]): void {
  nodes[0].squaredPace = 1;
  for (let index = 1; index < nodes.length; index++) {
    const [start, end] = [nodes[index - 1], nodes[index]];
    end.squaredPace = steadyCap(dofs, start, end);
    start.squaredPace = Math.min(start.squaredPace, end.squaredPace);
  }
  for (let index = 1; index < nodes.length; index++) limitRise(dofs, nodes[index - 1], nodes[index], "forwards");
  for (let index = nodes.length - 1; index > 0; index--) limitRise(dofs, nodes[index - 1], nodes[index], "backwards");
}

/** The greatest squared pace at which a piece can be crossed steadily. */
function steadyCap(dofs: readonly Dof[], start: Node, end: Node): number {
  return dofs.reduce((cap, dof, axis) => {
    const cubic = cubicBetween(start.knot, end.knot, axis);
    const speed = velocityAt(cubic, timeOfPeakSpeed(cubic));
    const acceleration = Math.max(Math.abs(cubic.a), Math.abs(accelerationAt(cubic, cubic.duration)));
    const bySpeed = ((start.share * dof.maxSpeed) / speed) ** 2;
    return Math.min(cap, bySpeed, (start.share * pathAcceleration(dof)) / acceleration);
  }, 1);
}

/** Lowers the pace at one end of a piece to what can be reached from the other. */
function limitRise(dofs: readonly Dof[], start: Node, end: Node, direction: "forwards" | "backwards"): void {
  const [from, to, sign] = direction === "forwards" ? [start, end, 1] : [end, start, -1];
  if (to.squaredPace <= from.squaredPace) return;
  dofs.forEach((dof, axis) => {
    const cubic = cubicBetween(start.knot, end.knot, axis);
    for (const fraction of CHECKED_FRACTIONS) {
      const t = (sign > 0 ? fraction : 1 - fraction) * cubic.duration;
      const bend = accelerationAt(cubic, t);
      // The acceleration here is `steady + gain * rise`, where the squared pace rises by `rise` over the piece.
      const steady = bend * from.squaredPace;
      const gain = (sign * velocityAt(cubic, t)) / (2 * cubic.duration) + bend * fraction;
      const room = start.share * pathAcceleration(dof) - Math.sign(gain) * steady;
      if (gain !== 0) to.squaredPace = Math.min(to.squaredPace, from.squaredPace + Math.max(room, 0) / Math.abs(gain));
    }
  });
}

const timeAcross = (start: Node, end: Node): number =>
  (2 * (end.knot.time - start.knot.time)) / (Math.sqrt(start.squaredPace) + Math.sqrt(end.squaredPace));

function halveLongPieces(nodes: readonly Node[]): Node[] {
  const finer = [nodes[0]];
  for (let index = 1; index < nodes.length; index++) {
    const [start, end] = [nodes[index - 1], nodes[index]];
    const middle = (start.knot.time + end.knot.time) / 2;
    const slowed = start.squaredPace < 1 || end.squaredPace < 1;
    if (slowed && timeAcross(start, end) > LONGEST_PIECE && middle > start.knot.time && middle < end.knot.time) {
      finer.push({ ...start, knot: knotBetween(start.knot, end.knot, middle), original: false });
    }
    finer.push(end);
  }
  return finer;
}

function pacedKnots(dofs: readonly Dof[], nodes: readonly Node[]): Knot[] {
  // Summing the delay, not the time, leaves the times before the first slowing exactly as they were.
  let delay = 0;
  return nodes.map((node, index) => {
    const { time, position, velocity } = node.knot;
    if (index > 0) delay += timeAcross(nodes[index - 1], node) - (time - nodes[index - 1].knot.time);
    return {
      time: time + delay,
      position: position.map((value, axis) => clamp(value, dofs[axis].min, dofs[axis].max)),
      velocity: velocity.map((value) => value * Math.sqrt(node.squaredPace)),
    };
  });
}

/** Allows less to each piece whose cubic came out too fast, and says whether there was one. */
function tightenWhereTooFast(dofs: readonly Dof[], nodes: readonly Node[], paced: readonly Knot[]): boolean {
  let tightened = false;
  for (let index = 1; index < nodes.length; index++) {
    const stretch = stretchNeeded(dofs, paced[index - 1], paced[index]);
    if (stretch === 1) continue;
    nodes[index - 1].share *= HEADROOM / stretch ** 2;
    tightened = true;
  }
  return tightened;
}

/** A knot that halving made says nothing new where the curve on both sides of it is unchanged. */
function withoutIdleKnots(nodes: readonly Node[], paced: readonly Knot[]): Knot[] {
  const changed = nodes.map(
    ({ knot, squaredPace }, index) =>
      squaredPace < 1 || knot.velocity.some((value, axis) => value !== paced[index].velocity[axis]),
  );
  return paced.filter((_, index) => nodes[index].original || changed.slice(index - 1, index + 2).includes(true));
}
