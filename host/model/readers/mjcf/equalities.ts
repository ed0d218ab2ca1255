// Solves a model's equality constraints for which joints follow which, and refuses those that a mimic cannot express.
import { InputError } from "../../../files/input-error.js";
import { quote, quoteAll } from "../../../files/words.js";
import type { Compiled, Equality } from "./model.js";

/** A joint's value is `multiplier * leader + offset`. With no leader, it is locked at `offset`. */
export interface Gearing {
  readonly leader?: number;
  readonly multiplier: number;
  readonly offset: number;
}

/** The sum of each joint's value times its coefficient is `total`. The first joint is the one that the file has follow. */
interface Relation {
  readonly terms: readonly (readonly [joint: number, coefficient: number])[];
  readonly total: number;
  readonly equality: Equality;
}

const AGREEMENT = 1e-9;

/** For each joint of the hand. One that follows none leads itself. A joint with an actuator leads where it can. */
export function solveEqualities(model: Compiled, isHand: (body: number) => boolean): Map<number, Gearing> {
  const own = model.joints.flatMap(({ body, type }, joint) => (isHand(body) && type !== "free" ? [joint] : []));
  for (const equality of model.equalities) refuseLoop(model, equality, isHand);
  const relations = model.equalities
    .flatMap((equality) => relationOf(model, equality, own) ?? [])
    .toSorted((a, b) => a.terms.length - b.terms.length);

  const gearings = new Map<number, Gearing>();
  function settle(joint: number, gearing: Gearing, { equality }: Partial<Relation>): void {
    const known = gearings.get(joint);
    if (known === undefined) gearings.set(joint, gearing);
    else if (Math.abs(known.multiplier - gearing.multiplier) + Math.abs(known.offset - gearing.offset) <= AGREEMENT)
      return;
    else {
      const cause = `the equalities on joint ${quote(model.joints[joint].name)} contradict each other`;
      throw new InputError(`${cause}. Remove one.`, equality?.place);
    }
    for (const relation of relations) {
      const [mine, other] = relation.terms[0][0] === joint ? relation.terms : relation.terms.toReversed();
      if (mine[0] !== joint || other === undefined) continue;
      const offset = (relation.total - mine[1] * gearing.offset) / other[1] + 0;
      settle(other[0], { ...gearing, multiplier: (-mine[1] * gearing.multiplier) / other[1], offset }, relation);
    }
  }

  for (const relation of relations) {
    const [[joint, coefficient], other] = relation.terms;
    if (other === undefined) settle(joint, { multiplier: 0, offset: relation.total / coefficient }, relation);
  }
  const rank = (joint: number): number =>
    (model.actuators.some(({ kind, target }) => kind === "joint" && target === joint) ? 0 : 2) +
    Number(relations.some(({ terms }) => terms[0][0] === joint));
  for (const joint of own.toSorted((a, b) => rank(a) - rank(b))) {
    if (!gearings.has(joint)) settle(joint, { leader: joint, multiplier: 1, offset: 0 }, {});
  }
  return gearings;
}

/** A weld that carries a floating hand about a scene closes no loop. */
function refuseLoop(
  { bodies, joints }: Compiled,
  { type, ends, place }: Equality,
  isHand: (body: number) => boolean,
): void {
  if ((type !== "connect" && type !== "weld") || !ends.every(isHand)) return;
  const jointsAbove = (body: number): number[] =>
    body === 0
      ? []
      : [
          ...joints.flatMap((joint, index) => (joint.body === body && joint.type !== "free" ? [index] : [])),
          ...jointsAbove(bodies[body].parent),
        ];
  const [first, second] = ends.map(jointsAbove);
  if (first.length === second.length && first.every((joint) => second.includes(joint))) return;
  const between = ends.map((body) => quote(bodies[body].name)).join(" and ");
  throw new InputError(
    `the <${type}> between ${between} makes a closed loop, which the board cannot drive. ` +
      "Replace it with a <joint> equality for each joint of the linkage.",
    place,
  );
}

function relationOf(model: Compiled, equality: Equality, own: readonly number[]): Relation | undefined {
  const { type, ends, polynomial, place } = equality;
  if (type !== "joint" && type !== "tendon") return undefined;
  const given = ends.filter((end) => end >= 0);
  const names = quoteAll(given.map((end) => (type === "joint" ? model.joints : model.tendons)[end].name));
  const refusal = (cause: string): InputError => new InputError(`the equality on ${names} ${cause}`, place);
  const [offset, slope, ...higher] = polynomial;
  // MuJoCo measures each end from its value in the pose that the file draws.
  const sums = new Map<number, number>();
  given.forEach((end, index) => {
    const coefficients = type === "joint" ? new Map([[end, 1]]) : model.tendons[end].coefficients;
    if (coefficients === undefined) throw refusal("makes a closed loop of a spatial tendon. Use <joint> equalities.");
    for (const [joint, coefficient] of coefficients)
      sums.set(joint, (sums.get(joint) ?? 0) + coefficient * (index === 0 ? 1 : -slope));
  });
  if (![...sums.keys()].some((joint) => own.includes(joint))) return undefined;
  if (given.length > 1 && higher.some(Boolean))
    throw refusal('is not linear, and the board couples joints by a ratio. Fit a line, and give its two "polycoef".');
  const terms = [...sums].filter(([, coefficient]) => coefficient !== 0);
  if (terms.length > 2)
    throw refusal(`ties ${terms.length} joints at once. Give each a <joint> equality with its leader.`);
  const total = terms.reduce((sum, [joint, coefficient]) => sum + coefficient * model.joints[joint].reference, offset);
  return terms.length === 0 ? undefined : { terms, total, equality };
}
