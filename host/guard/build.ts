// Builds what the board's guard needs from a hand, as finely as the board's memory allows.
import { MAX_PARTS, MAX_SHAPES, MAX_SHAPES_PER_PART, MAX_TOUCH_PAIRS } from "../../shared/limits.js";
import { InputError } from "../files/input-error.js";
import { millimetres, quote } from "../files/words.js";
import type { Hand } from "../model/hand.js";
import { type JudgedPair, judgedPairs } from "../proximity/pairs.js";
import { boundOf } from "./bound.js";
import { enclose, type Enclosed, type SettledPair } from "./enclose.js";
import type { Fineness } from "./fit-convex.js";
import { createFitter } from "./fitter.js";
import { type Group, type GroupPair, pairGroups, restsClose } from "./groups.js";
import type { GuardCounts, GuardedPair, GuardModel, Part } from "./guard-model.js";
import { moverOf, neverMeet, type Mover } from "./never-meet.js";
import { reachOf } from "./reach.js";
import { chainsOf, type ChainJoint } from "./travel.js";

/** From the finest to one shape for each link. */
const FINENESSES: readonly Fineness[] = [
  { tolerance: 0.0005, probe: 0.003, maxShapes: MAX_SHAPES_PER_PART },
  { tolerance: 0.00075, probe: 0.004, maxShapes: 8 },
  { tolerance: 0.001, probe: 0.005, maxShapes: 5 },
  { tolerance: 0.0015, probe: 0.005, maxShapes: 3 },
  { tolerance: 0.003, probe: 0.005, maxShapes: 2 },
  { tolerance: 0.005, probe: 0.005, maxShapes: 1 },
];

/** In metres. Shapes that keep less than this at rest leave no room for a margin, or to move in. */
const LEAST_REST_GAP = 0.0002;

type Chains = readonly (readonly ChainJoint[])[];

interface Layout {
  readonly parts: readonly Pick<Part, "body" | "shapes">[];
  readonly pairs: readonly GuardedPair[];
}

/** `fits` says whether the board has the memory for a guard of some size. The result depends on nothing else. */
export function buildGuardModel(hand: Hand, fits: (counts: GuardCounts) => boolean): GuardModel {
  const judged = judgedPairs(hand);
  const chains = chainsOf(hand);
  const fitter = createFitter();
  const all = pairGroups(hand, judged.pairs);
  const finest = enclose(hand, all, fitter, FINENESSES[0]);
  // The proofs are about the links inside the shapes, so they still hold if the shapes are coarsened.
  const mayMeet = whichMayMeet(finest, chains);
  const tooClose = finest.pairs.map(
    ({ atRest, judged }) => atRest.shapeGap < LEAST_REST_GAP && judged.some((pair) => restsClose(hand.guard, pair)),
  );
  const guarded = all.filter((_, index) => mayMeet[index] && !tooClose[index]);
  const neverMet = all.filter((_, index) => !mayMeet[index]).flatMap((pair) => pair.judged);
  const givenUp = all.filter((_, index) => mayMeet[index] && tooClose[index]);
  const skipped = [
    ...judged.skipped,
    ...neverMet.map(({ a, b }) => ({ links: [a, b], reason: "never meet" }) as const),
    ...givenUp.flatMap(({ judged }) => judged.map(({ a, b }) => ({ links: [a, b], reason: "close at rest" }) as const)),
  ];

  let counts: GuardCounts | undefined;
  let touching = 0;
  for (const fineness of FINENESSES) {
    const enclosed = enclose(hand, guarded, fitter, fineness);
    const { parts, pairs } = layOut(enclosed);
    counts = countsOf({ parts, pairs }, chains);
    touching = pairs.filter(({ touchForce }) => touchForce > 0).length;
    if (counts.parts > MAX_PARTS || counts.shapes > MAX_SHAPES || touching > MAX_TOUCH_PAIRS || !fits(counts)) continue;
    const warnings = [
      ...(fineness === FINENESSES[0] ? [] : [coarseningWarning(enclosed)]),
      ...enclosed.pairs.filter(({ atRest, margin }) => atRest.shapeGap < margin).map(restWarning),
      ...givenUp.map(closeWarning),
    ];
    return {
      parts: parts.map((part) => ({
        ...part,
        bound: boundOf(part.shapes),
        reach: reachOf(part.shapes, chains[part.body]),
      })),
      pairs,
      skipped,
      warnings,
    };
  }
  throw new InputError(
    touching > MAX_TOUCH_PAIRS
      ? `the guard's touch rules let ${touching} pairs touch, but the board can watch ${MAX_TOUCH_PAIRS}. Narrow their patterns.`
      : `the guard does not fit the board's memory, even with one shape a link (${counts?.parts} parts, ${counts?.pairs} pairs). ` +
          "In the hand file, exclude pairs that cannot meet in use, remove obstacles, or give fewer links margins of their own.",
    { file: hand.file },
  );
}

function whichMayMeet({ enclosureOf, pairs }: Enclosed, chains: Chains): boolean[] {
  const movers = new Map<Group, Mover>();
  const moverFor = (group: Group): Mover => {
    const mover = movers.get(group) ?? moverOf(enclosureOf(group).shapes, chains[group.body]);
    movers.set(group, mover);
    return mover;
  };
  return pairs.map(({ a, b, margin }) => !neverMeet(moverFor(a), moverFor(b), margin));
}

/** A group is one part, or several if it has more shapes than a part may. */
function layOut({ enclosureOf, pairs }: Enclosed): Layout {
  const parts: Pick<Part, "body" | "shapes">[] = [];
  const partsOf = new Map<Group, number[]>();
  const groups = [...new Set(pairs.flatMap(({ a, b }) => [a, b]))].sort((a, b) => a.body - b.body);
  for (const group of groups) {
    const { shapes } = enclosureOf(group);
    const indices = [];
    for (let first = 0; first < shapes.length; first += MAX_SHAPES_PER_PART) {
      indices.push(parts.push({ body: group.body, shapes: shapes.slice(first, first + MAX_SHAPES_PER_PART) }) - 1);
    }
    partsOf.set(group, indices);
  }
  const guarded = pairs.flatMap(({ margin, touchForce, ...pair }) =>
    (partsOf.get(pair.a) ?? []).flatMap((a) => (partsOf.get(pair.b) ?? []).map((b) => ({ a, b, margin, touchForce }))),
  );
  return { parts, pairs: guarded };
}

function countsOf({ parts, pairs }: Layout, chains: Chains): GuardCounts {
  const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
  const shapes = parts.flatMap((part) => part.shapes);
  return {
    parts: parts.length,
    shapes: shapes.length,
    vertices: sum([...new Set(shapes.map(({ vertices }) => vertices))].map(({ length }) => length)),
    reaches: sum(parts.map(({ body }) => chains[body].length)),
    pairs: pairs.length,
    cells: sum(pairs.map(({ a, b }) => parts[a].shapes.length * parts[b].shapes.length)),
  };
}

function coarseningWarning({ enclosureOf, pairs }: Enclosed): string {
  const { looseness, loosest } = pairs
    .flatMap(({ a, b }) => [a, b].map(enclosureOf))
    .reduce((most, next) => (next.looseness > most.looseness ? next : most));
  return (
    `the guard's shapes were coarsened to fit the board's memory, and stand up to ${millimetres(looseness)} off the ` +
    `links, most of all off ${quote(loosest)}. ` +
    "So it may refuse close poses that are clear. For a finer fit, exclude pairs that cannot meet in use, or " +
    "simplify the collision geometry."
  );
}

const nearestOf = ({ judged }: GroupPair): JudgedPair =>
  judged.reduce((least, pair) => (pair.restGap < least.restGap ? pair : least));

function closeWarning(pair: GroupPair): string {
  const { a, b, restGap } = nearestOf(pair);
  return (
    `${quote(a)} and ${quote(b)} are not guarded, and can be driven into each other. They rest ${millimetres(restGap)} ` +
    "apart, which leaves the guard's shapes no room. Narrow their joints' ranges, or exclude the pair to say that it is safe."
  );
}

function restWarning(pair: SettledPair): string {
  const { atRest, margin } = pair;
  const { a, b } = nearestOf(pair);
  return (
    `the guard refuses the rest pose: it sees ${millimetres(atRest.shapeGap)} between "${a}" and "${b}" ` +
    `(${millimetres(atRest.realGap)} by their geometry), and their margin is ${millimetres(margin)}. ` +
    "Lower the margin, or exclude the pair."
  );
}
