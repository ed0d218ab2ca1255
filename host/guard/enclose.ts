// Encloses every group of a hand at one fineness, and settles each pair's margin against the rest pose.
import { MAX_SHAPES_PER_PART } from "../../shared/limits.js";
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";
import { rigidBodies } from "../model/bodies.js";
import type { Hand } from "../model/hand.js";
import { jointValues, linkPoses, restPose } from "../model/kinematics.js";
import { MAX_REST_GAP } from "../proximity/pairs.js";
import type { Fineness } from "./fit-convex.js";
import { placed, type Fitter } from "./fitter.js";
import type { Group, GroupPair, Member } from "./groups.js";
import type { Part } from "./guard-model.js";
import { defaultMargin, wantedAtRest, type AtRest } from "./margins.js";
import { leastGap, ready, type ReadyShape } from "./shapes.js";

/** How many times a link that crowds another at rest is fitted again, at half the tolerance. */
const REFINEMENTS = 3;

export interface Enclosure {
  /** In the body's frame. */
  readonly shapes: Part["shapes"];
  readonly ready: readonly ReadyShape[];
  readonly looseness: number;
  /** The member whose shapes have that looseness. */
  readonly loosest: string;
}

export interface SettledPair extends GroupPair {
  readonly margin: number;
  readonly atRest: AtRest;
}

export interface Enclosed {
  readonly enclosureOf: (group: Group) => Enclosure;
  readonly pairs: readonly SettledPair[];
}

export function enclose(hand: Hand, pairs: readonly GroupPair[], fit: Fitter, fineness: Fineness): Enclosed {
  const atRest = restingPoses(hand);
  const enclosures = new Map<Member, Enclosure>();
  const refit = (member: Member, how: Fineness): Enclosure => {
    const fits = fit(member.solids, how);
    const shapes = fits.map(({ shape }) => ({ ...placed(shape, member.pose), link: member.name }));
    const enclosure = {
      shapes,
      ready: shapes.map(ready),
      looseness: Math.max(...fits.map(({ looseness }) => looseness)),
      loosest: member.name,
    };
    enclosures.set(member, enclosure);
    return enclosure;
  };
  const joined = (members: readonly Member[]): Enclosure => {
    const each = members.map((member) => enclosures.get(member) ?? refit(member, fineness));
    const { looseness, loosest } = each.reduce((most, next) => (next.looseness > most.looseness ? next : most));
    return {
      shapes: each.flatMap(({ shapes }) => shapes),
      ready: each.flatMap((enclosure) => enclosure.ready),
      looseness,
      loosest,
    };
  };
  const restOf = ({ a, b, judged }: GroupPair): AtRest => {
    const [first, second] = [a, b].map(({ members }) => joined(members).ready);
    const shapeGap = leastGap(first, second, transform.relative(atRest[a.body], atRest[b.body]), MAX_REST_GAP);
    return { realGap: judged.reduce((least, { restGap }) => Math.min(least, restGap), Infinity), shapeGap };
  };
  const isCrowded = (pair: GroupPair): boolean => {
    const { realGap, shapeGap } = restOf(pair);
    return shapeGap < wantedAtRest(realGap, pair.margin);
  };

  let crowded = pairs.filter(isCrowded);
  for (let round = 1; round <= REFINEMENTS && crowded.length > 0; round++) {
    const finer = {
      tolerance: fineness.tolerance / 2 ** round,
      probe: 0,
      maxShapes: Math.min(fineness.maxShapes * 2 ** round, MAX_SHAPES_PER_PART),
    };
    for (const member of new Set(crowded.flatMap(({ a, b }) => [...a.members, ...b.members]))) refit(member, finer);
    crowded = crowded.filter(isCrowded);
  }
  const settled = pairs.map((pair) => {
    const looseness = joined(pair.a.members).looseness + joined(pair.b.members).looseness;
    const rest = restOf(pair);
    return { ...pair, atRest: rest, margin: pair.margin ?? defaultMargin(rest, looseness) };
  });
  return { enclosureOf: ({ members }) => joined(members), pairs: settled };
}

/** Each body's frame. */
function restingPoses(hand: Hand): Transform[] {
  const poses = linkPoses(hand, jointValues(hand, restPose(hand)));
  return rigidBodies(hand).map(({ links }) => poses[links[0].link]);
}
