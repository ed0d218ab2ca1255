// Tells what one heading of a file names: the time, a DOF, its velocity or a coupled joint, and in which unit.
import type { DrivenJoint, Hand } from "../model/hand.js";
import { unitNamed } from "./units.js";

export type Meaning =
  | { readonly kind: "time" }
  | { readonly kind: "position" | "velocity"; readonly dof: number }
  /** A joint that a DOF of another name drives. */
  | { readonly kind: "follower"; readonly dof: number; readonly driven: DrivenJoint }
  /** Something else about a DOF, such as its effort. */
  | { readonly kind: "unused" };

export interface Heading {
  readonly meaning: Meaning;
  /** As written, and perhaps not one that we know. */
  readonly unit?: string;
}

const TIME_FROM_START = "time_from_start";
const TIME_NAMES = ["time", "t", "timestamp", TIME_FROM_START];
const VELOCITY_SUFFIXES = [".velocity", ".vel"];
const QUANTITY = /^(.*\S)[\s._/](?:(pos|position)|effort|force|torque|current|acc|acceleration)\s*$/is;
const BRACKETED_UNIT = /^(.*\S)\s*[([]([^()[\]]*)[)\]]$/s;
const SUFFIXED_UNIT = /^(.*[^\s_/])[\s_/]+([^\s_/]+)$/s;
/** Past this length a cell is no heading, and is not worth taking apart. */
const LONGEST_HEADING = 1000;

export const velocityHeading = (dofName: string): string => dofName + VELOCITY_SUFFIXES[0];

/** Letter case, and spaces in place of underscores, do not matter. Digits stay apart: "1.5" is not "15" or "1_5". */
const fold = (name: string): string =>
  name
    .normalize("NFKC")
    .trim()
    .toLowerCase()
    .replace(/(?<=\S)(?:[\s_-]+|\.(?=\D))/g, " ")
    .replace(/(?<=\D) | (?=\D)/g, "");

/** An exact name always wins. A loose one counts only if it fits one name alone. */
export function headingReader(hand: Hand): (text: string) => Heading | undefined {
  const exact = new Map<string, Meaning>();
  const loose = new Map<string, Meaning | undefined>();
  for (const [name, meaning] of namesByPriority(hand)) {
    if (exact.has(name)) continue;
    exact.set(name, meaning);
    loose.set(fold(name), loose.has(fold(name)) ? undefined : meaning);
  }
  const named = (name: string): Meaning | undefined => exact.get(name) ?? loose.get(fold(name));
  const lookUp = (name: string): Meaning | undefined => named(name) ?? quantityOf(name, named);

  return (text) => {
    if (text.length > LONGEST_HEADING && !exact.has(text)) return undefined;
    const meaning = lookUp(text);
    if (meaning !== undefined) return { meaning };
    const suffixed = SUFFIXED_UNIT.exec(text.trim());
    const parts = BRACKETED_UNIT.exec(text.trim()) ?? (suffixed && unitNamed(suffixed[2]) ? suffixed : null);
    if (parts === null) return undefined;
    const [, name, unit] = parts;
    // With a unit of time, it is the time even on a hand that has a joint called "time".
    const isTime = TIME_NAMES.includes(name.toLowerCase()) && unitNamed(unit)?.measures === "time";
    const measured = isTime ? { kind: "time" as const } : lookUp(name);
    return measured && { meaning: measured, unit };
  };
}

/** A joint's name with what the column holds after it, as in `thumb.position`. */
function quantityOf(text: string, named: (name: string) => Meaning | undefined): Meaning | undefined {
  const [, name, position] = QUANTITY.exec(text) ?? [];
  const joint = name === undefined ? undefined : named(name);
  if (joint?.kind !== "position" && joint?.kind !== "follower") return undefined;
  return position === undefined ? { kind: "unused" } : joint;
}

/** Whether a heading of the time counts from when the motion is asked for, as ROS's field of this name does. */
export const countsFromStart = (heading: string): boolean => fold(heading).startsWith(fold(TIME_FROM_START));

function namesByPriority({ dofs, joints }: Hand): [string, Meaning][] {
  type Entry = [string, Meaning];
  return [
    ...dofs.map(({ name }, dof): Entry => [name, { kind: "position", dof }]),
    ...dofs.flatMap((owner, dof) =>
      owner.joints.map((driven): Entry => [joints[driven.joint].name, { kind: "follower", dof, driven }]),
    ),
    ...TIME_NAMES.map((name): Entry => [name, { kind: "time" }]),
    ...dofs.flatMap(({ name }, dof) =>
      VELOCITY_SUFFIXES.map((suffix): Entry => [name + suffix, { kind: "velocity", dof }]),
    ),
  ];
}
