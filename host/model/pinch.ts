// Pinching: the touch rules that let a thumb's tip meet the other fingertips.
//
// Fingers that stand in a row curl the same way, so their last joints close about nearly the same axis. A thumb is a
// digit that shares its axis with no other. Each jaw of a gripper is one, and so is each finger of a tripod.
import { InputError, type Place } from "../files/input-error.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { rigidBodies } from "./bodies.js";
import { type Finger, fingersOf, flexingSides, isBounded, jointAxis, posesAt } from "./fingers.js";
import type { Hand, PairPattern } from "./hand.js";
import { estimateInertial } from "./inertia.js";
import { restPose } from "./kinematics.js";
import { matchesPair } from "./patterns.js";

/** In radians. Neighbours in a row fan out by less than this. */
const ROW_ANGLE = Math.PI / 4;

const digitsOf = (hand: Hand): Finger[] =>
  fingersOf(hand, (solids) => (solids.length > 0 ? estimateInertial(solids).center : undefined));

export const hasThumb = (hand: Hand): boolean => thumbsAmong(hand, digitsOf(hand)).length > 0;

/** Adds a rule for each pair that has none. `place` is where the pinch was asked for. */
export function withPinch(hand: Hand, force: number, place: Place): Hand {
  const digits = digitsOf(hand);
  const thumbs = thumbsAmong(hand, digits);
  if (thumbs.length === 0) {
    throw new InputError(
      "this hand cannot be given a pinch, since no one digit opposes the others as a thumb does. " +
        'Name the links that may meet under "guard" in a hand file, as in "touch: [{ pair: [A, B], force: 3 }]".',
      place,
    );
  }
  const touch = [...hand.guard.touch];
  for (const thumb of thumbs) {
    const others = digits.filter((digit) => digit !== thumb).flatMap((digit) => tipLinks(hand, digit));
    for (const pair of tipLinks(hand, thumb).flatMap((a) => others.map((b): PairPattern => [a, b]))) {
      if (!touch.some((rule) => matchesPair(rule.pair, ...pair))) touch.push({ pair, force });
    }
  }
  return { ...hand, guard: { ...hand.guard, touch } };
}

/** A thumb may lie in line with the fingers at rest, and then shows itself only once it has swung out. */
function thumbsAmong(hand: Hand, digits: readonly Finger[]): Finger[] {
  if (digits.length < 2) return [];
  const sides = flexingSides(hand, digits);
  const thumbsAt = (pose: readonly number[]): Finger[] => {
    const axes = digits.map((digit) => closingAxis(hand, digit, sides, pose));
    const isAlone = (axis: Vec3, own: number): boolean =>
      axes.every((other, index) => index === own || vec3.angle(axis, other) > ROW_ANGLE);
    return digits.filter((_, index) => isAlone(axes[index], index));
  };
  const rest = restPose(hand);
  const atRest = thumbsAt(rest);
  const halfway = hand.dofs.map((dof, index) => (isBounded(dof) ? (dof.min + dof.max) / 2 : rest[index]));
  return atRest.length > 0 ? atRest : thumbsAt(halfway);
}

/** The axis of a digit's last joint, pointing so that the digit closes as it turns about it or slides along it. */
function closingAxis(hand: Hand, { link }: Finger, sides: readonly number[], pose: readonly number[]): Vec3 {
  const last = link - 1;
  const closes = hand.dofs.flatMap(({ joints }, dof) =>
    joints.filter(({ joint }) => joint === last).map(({ share }) => share * sides[dof]),
  );
  return vec3.scale(jointAxis(hand, last, posesAt(hand, pose)), closes[0] < 0 ? -1 : 1);
}

/** The links of a digit's last rigid body that can touch anything. */
function tipLinks(hand: Hand, digit: Finger): string[] {
  return rigidBodies(hand)
    .filter(({ links }) => links[0].link === digit.link)
    .flatMap(({ links }) => links.map(({ link }) => hand.links[link]))
    .filter(({ collisions }) => collisions.length > 0)
    .map(({ name }) => name);
}
