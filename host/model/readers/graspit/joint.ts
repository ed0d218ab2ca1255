// One joint of a GraspIt chain: its Denavit-Hartenberg parameters, and the DOF that drives it.
import { at, InputError, type Place } from "../../../files/input-error.js";
import { parseNumber, quote } from "../../../files/words.js";
import { attribute, requiredChild, type XmlElement } from "../../../files/xml.js";
import * as mat3 from "../../../math/mat3.js";
import * as transform from "../../../math/transform.js";
import type { Transform } from "../../../math/types.js";
import { childNumber, DEGREE, MILLIMETRE } from "./values.js";

/** A DOF's number, a ratio and a constant, as in `d1*0.333+40`. */
const VARIABLE = /^d(\d+)(?:\*(-?[\d.]+))?(?:\+([^*]+)|(-[\d.]+))?$/;

export interface GraspitJoint {
  readonly type: "revolute" | "prismatic";
  /** The joint turns about, or slides along, z between these two. */
  readonly before: Transform;
  readonly after: Transform;
  readonly min: number;
  readonly max: number;
  readonly dof: number;
  readonly ratio: number;
  readonly stiffness: number;
  /** Where its spring is relaxed. */
  readonly rest: number;
  readonly place: Place;
}

export function readJoint(element: XmlElement, dofCount: number, warnings: string[]): GraspitJoint {
  const type = attribute(element, "type").trim().toLowerCase();
  if (type !== "revolute" && type !== "prismatic") {
    throw new InputError(`a joint cannot be ${quote(type)}. Use Revolute or Prismatic.`, element.place);
  }
  const turns = type === "revolute";
  const { dof, ratio, constant } = readVariable(requiredChild(element, turns ? "theta" : "d"), dofCount, warnings);
  const theta = (turns ? constant : childNumber(element, "theta")) * DEGREE;
  const d = (turns ? childNumber(element, "d") : constant) * MILLIMETRE;
  const twist = mat3.fromAxisAngle([1, 0, 0], childNumber(element, "alpha") * DEGREE);
  const unit = turns ? DEGREE : MILLIMETRE;
  const ends = [childNumber(element, "minValue") * unit, childNumber(element, "maxValue") * unit];
  const stiffness = childNumber(element, "springStiffness", 0);
  if (stiffness < 0) throw new InputError("<springStiffness> is negative. Make it 0 or more.", element.place);
  return {
    type,
    before: transform.from(mat3.fromAxisAngle([0, 0, 1], theta), [0, 0, d]),
    after: transform.from(twist, [childNumber(element, "a") * MILLIMETRE, 0, 0]),
    min: Math.min(...ends),
    max: Math.max(...ends),
    dof,
    ratio,
    // It is written in N·mm/rad, or in N/mm.
    stiffness: turns ? stiffness * MILLIMETRE : stiffness / MILLIMETRE,
    rest: childNumber(element, "restValue", 0) * unit,
    place: element.place,
  };
}

function readVariable(
  { text, place }: XmlElement,
  dofCount: number,
  warnings: string[],
): { dof: number; ratio: number; constant: number } {
  const [, dof, ratio = "1", constant = "0", ignored] = VARIABLE.exec(text.replace(/\s/g, "")) ?? [];
  if (dof === undefined) throw new InputError(`${quote(text)} names no DOF. Write it like "d1*0.5+40".`, place);
  if (Number(dof) >= dofCount)
    throw new InputError(`${quote(text)} names a DOF past the ${dofCount} there are. They count from d0.`, place);
  // The hand's geometry was drawn to fit what GraspIt makes of the file.
  if (ignored)
    warnings.push(at(place, `"${ignored}" is passed over, as GraspIt does. Write "+${ignored}" to apply it.`));
  return {
    dof: Number(dof),
    ratio: parseNumber(ratio, "the ratio", place),
    constant: parseNumber(constant, "the constant", place),
  };
}
