// GraspIt's DOFs as couplings. Their efforts, gains and friction are a simulator's, and are not read.
import { at, InputError } from "../../../files/input-error.js";
import { quote } from "../../../files/words.js";
import { attribute, type XmlElement } from "../../../files/xml.js";
import type { DofSpec, DrivenJointSpec } from "../../spec.js";
import type { GraspitJoint } from "./joint.js";
import { childNumber } from "./values.js";

/** In N·m, for a clutch that the file gives none. */
const BREAKAWAY_TORQUE = 0.1;

export interface ChainJoint extends GraspitJoint {
  readonly name: string;
  readonly chain: number;
}

/** `joints` are those that the DOF drives, chain by chain from the palm outwards. */
export function readDof(element: XmlElement, name: string, joints: readonly ChainJoint[], warnings: string[]): DofSpec {
  const { place } = element;
  const geared = joints.map((joint): DrivenJointSpec => ({ name: joint.name, ratio: joint.ratio, place: joint.place }));
  const rigid: DofSpec = { name, coupling: "rigid", joints: geared, settings: {}, place };
  const type = attribute(element, "type").trim();
  if (type === "r") return rigid;
  if (type === "c") {
    const first = joints[0].stiffness;
    if (first === 0)
      throw new InputError("the first joint of a compliant DOF has no spring. Add <springStiffness>.", joints[0].place);
    const sprung = joints.map(({ stiffness, rest }, index) => ({
      ...geared[index],
      stiffness: stiffness || first,
      offset: rest,
    }));
    return { ...rigid, coupling: "compliant", joints: sprung };
  }
  if (type !== "b") throw new InputError(`a DOF's type cannot be ${quote(type)}. Use r, b or c.`, place);

  // A finger's last joint has no clutch: once it is blocked, so is the motor.
  const hasClutch = joints.map(({ chain }, index) => joints.at(index + 1)?.chain === chain);
  if (!hasClutch.includes(true)) return rigid;
  const written = childNumber(element, "breakAwayTorque", 0);
  if (written <= 0) warnings.push(at(place, `there is no <breakAwayTorque>, so ${BREAKAWAY_TORQUE} N·m is assumed.`));
  const torque = written > 0 ? written : BREAKAWAY_TORQUE;
  return {
    ...rigid,
    coupling: "breakaway",
    joints: geared.map((joint, index) => ({ ...joint, breakawayTorque: hasClutch[index] ? torque : 0 })),
  };
}
