// What can be done with the values of one joint, of any type. Values are in the order of `joint.variables`.
import * as mat3 from "../../math/mat3.js";
import * as quat from "../../math/quat.js";
import type { Random } from "../../math/random.js";
import * as rot2 from "../../math/rot2.js";
import { clamp } from "../../math/scalar.js";
import * as transform from "../../math/transform.js";
import type { Mat3, Transform, Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { RobotJoint } from "../robot.js";
import { boxSpace, CIRCLE, ROTATIONS, type Space, toQuat, type Values } from "./spaces.js";

export type JointModel = Pick<RobotJoint, "type" | "axis" | "variables">;

/** How many of a joint's variables, from the first, are lengths. The rest are its turn. */
const LENGTHS = { fixed: 0, revolute: 0, continuous: 0, prismatic: 1, planar: 2, floating: 3 };

interface Part {
  readonly space: Space;
  /** Its share of the joint's values. */
  readonly of: (values: Values) => Values;
  /** What a unit of its distance counts for in the joint's. */
  readonly weight: number;
}

function partsOf({ type, variables }: JointModel, angularWeight = 1): Part[] {
  const lengths = LENGTHS[type];
  const angles = variables.slice(lengths);
  const wraps =
    angles.length === 1 && type !== "revolute" && !Number.isFinite(angles[0].min) && !Number.isFinite(angles[0].max);
  const turn = type === "floating" ? ROTATIONS : wraps ? CIRCLE : boxSpace(angles);
  const parts: Part[] = [
    { space: boxSpace(variables.slice(0, lengths)), of: (values) => values.slice(0, lengths), weight: 1 },
    { space: turn, of: (values) => values.slice(lengths), weight: lengths > 0 ? angularWeight : 1 },
  ];
  return parts.filter(({ space }) => space.size > 0);
}

/** `margin` widens the bounds. */
export function satisfiesBounds(joint: JointModel, values: Values, margin = 0): boolean {
  return partsOf(joint).every(({ space, of }) => space.contains(of(values), margin));
}

/** Clamps what has bounds, wraps an endless angle to ±π, and normalises a quaternion. */
export function enforceBounds(joint: JointModel, values: Values): number[] {
  return partsOf(joint).flatMap(({ space, of }) => space.enforce(of(values)));
}

export function satisfiesVelocityBounds({ variables }: JointModel, velocities: Values, margin = 0): boolean {
  return variables.every(({ maxVelocity }, index) => Math.abs(velocities[index]) <= maxVelocity + margin);
}

export function enforceVelocityBounds({ variables }: JointModel, velocities: Values): number[] {
  return variables.map(({ maxVelocity }, index) => clamp(velocities[index], -maxVelocity, maxVelocity));
}

/** No motion, or as near to none as the bounds allow. */
export function defaultValues(joint: JointModel): number[] {
  return enforceBounds(
    joint,
    joint.variables.map(() => 0),
  );
}

export function randomValues(joint: JointModel, random: Random): number[] {
  return partsOf(joint).flatMap(({ space }) => space.sample(random));
}

/** Values in bounds whose `distance` from `near`, once that is in bounds, is at most `reach`. */
export function randomValuesNear(
  joint: JointModel,
  near: Values,
  reach: number,
  random: Random,
  angularWeight = 1,
): number[] {
  const parts = partsOf(joint, angularWeight);
  return parts.flatMap(({ space, of, weight }) =>
    space.sampleNear(space.enforce(of(near)), reach / parts.length / weight, random),
  );
}

/** For a joint that both moves and turns, `angularWeight` is the metres that a radian counts for. */
export function distance(joint: JointModel, a: Values, b: Values, angularWeight = 1): number {
  return partsOf(joint, angularWeight).reduce(
    (sum, { space, of, weight }) => sum + weight * space.distance(of(a), of(b)),
    0,
  );
}

/** The greatest `distance` between values in bounds. */
export function extent(joint: JointModel, angularWeight = 1): number {
  return partsOf(joint, angularWeight).reduce((sum, { space, weight }) => sum + weight * space.extent, 0);
}

/** From `a` (t = 0) to `b` (t = 1) by the shortest way. */
export function interpolate(joint: JointModel, a: Values, b: Values, t: number): number[] {
  return partsOf(joint).flatMap(({ space, of }) => space.interpolate(of(a), of(b), t));
}

/** A planar joint's x and y are the frame's, turned the least that brings z onto the joint's axis. */
const planeFrame = (axis: Vec3): Mat3 => quat.toMatrix(quat.fromTwoVectors([0, 0, 1], axis));

/** The joint's own motion, which comes after its origin. */
export function toTransform({ type, axis }: JointModel, values: Values): Transform {
  switch (type) {
    case "fixed":
      return transform.IDENTITY;
    case "prismatic":
      return transform.fromTranslation(vec3.scale(axis, values[0]));
    case "planar":
      return transform.from(
        mat3.fromAxisAngle(axis, values[2]),
        mat3.apply(planeFrame(axis), [values[0], values[1], 0]),
      );
    case "floating":
      return transform.from(quat.toMatrix(toQuat(values.slice(3))), vec3.at(values, 0));
    default:
      return transform.from(mat3.fromAxisAngle(axis, values[0]), vec3.ZERO);
  }
}

/** The inverse of `toTransform`. The part of a motion that the joint cannot make is dropped. */
export function fromTransform({ type, axis, variables }: JointModel, motion: Transform): number[] {
  const position = transform.translation(motion);
  const rotation = quat.fromMatrix(transform.rotation(motion));
  const angle = (): number => {
    const wrapped = rot2.wrap(2 * Math.atan2(vec3.dot(vec3.at(rotation, 0), axis), rotation[3]));
    // Of the angles that are whole turns apart, the one nearest the middle of the range.
    const { min, max } = variables[variables.length - 1];
    const middle = (min + max) / 2;
    return (wrapped >= min && wrapped <= max) || !Number.isFinite(middle)
      ? wrapped
      : middle + rot2.between(middle, wrapped);
  };
  switch (type) {
    case "fixed":
      return [];
    case "prismatic":
      return [vec3.dot(position, axis)];
    case "planar":
      return [...mat3.apply(mat3.transpose(planeFrame(axis)), position).slice(0, 2), angle()];
    case "floating":
      return [...position, ...rotation];
    default:
      return [angle()];
  }
}
