// The `defaults` and `dofs` sections of a hand file.
import { InputError } from "../../files/input-error.js";
import { asBoolean, asChoice, asFields, asList, asMap, asText, field, type YamlNode } from "../../files/yaml.js";
import type { Dof, Motor } from "../hand.js";
import type { DofSettings, DofSpec, DrivenJointSpec } from "../spec.js";
import { anyNumber, keysOf, numberThat, positive, readPresent, zeroOrMore } from "./values.js";

const MOTOR = {
  inertia: positive,
  friction: zeroOrMore,
  damping: zeroOrMore,
  encoderStep: positive,
  continuousForce: positive,
  thermalTime: positive,
};

const SETTINGS = {
  min: anyNumber,
  max: anyNumber,
  maxForce: positive,
  maxSpeed: positive,
  maxAcceleration: positive,
  maxError: positive,
  kp: positive,
  kd: zeroOrMore,
  filterHz: positive,
  motor: (node: YamlNode): Partial<Motor> => readPresent(asFields(node, keysOf(MOTOR)), MOTOR),
};

const JOINT = {
  ratio: numberThat((value) => value !== 0, "other than 0"),
  offset: anyNumber,
  stiffness: positive,
  breakawayTorque: zeroOrMore,
  sensor: asBoolean,
  contactSwitch: asBoolean,
};

const TRANSMISSION = {
  coupling: (node: YamlNode): Dof["coupling"] => asChoice(node, ["rigid", "breakaway", "compliant"]),
  joints: readJoints,
};

export function readDefaults(node: YamlNode | undefined): DofSettings {
  return readPresent(asFields(node, keysOf(SETTINGS)), SETTINGS);
}

export function readDofs(node: YamlNode | undefined): DofSpec[] {
  return Array.from(asMap(node), ([name, dof]) => {
    const fields = asFields(dof, [...keysOf(TRANSMISSION), ...keysOf(SETTINGS)]);
    return { name, ...readPresent(fields, TRANSMISSION), settings: readPresent(fields, SETTINGS), place: dof.place };
  });
}

function readJoints(node: YamlNode): DrivenJointSpec[] {
  const items = asList(node);
  if (items.length === 0) throw new InputError('"joints" is empty. List the joints that the motor drives.', node.place);
  return items.map((item) => {
    if (typeof item.value === "string") return { name: item.value, place: item.place };
    const fields = asFields(item, ["name", ...keysOf(JOINT)]);
    return { name: asText(field(item, "name")), ...readPresent(fields, JOINT), place: item.place };
  });
}
