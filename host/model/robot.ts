// A mechanism as its files describe it, before it is given motors. Unlike a `Hand`, it may have joints of every kind.
import { InputError, type Place } from "../files/input-error.js";
import { indexOfName, quote, quoteAll } from "../files/words.js";
import type { Transform, Vec3 } from "../math/types.js";
import type { GuardRules, Inertial, Joint, Link } from "./hand.js";
import type { DofSpec } from "./spec.js";

const MAX_LINKS = 1000;

export type JointType = Joint["type"] | "planar" | "floating";

/** One number of a joint's state. A bound that the files do not set is infinite. */
export interface Variable {
  /** The joint's name, followed by a part such as `/x` if the joint has several variables. */
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly maxVelocity: number;
  readonly maxAcceleration: number;
  readonly maxEffort: number;
}

export interface RobotJoint extends Pick<Joint, "name" | "parent" | "child"> {
  readonly type: JointType;
  readonly origin: Transform;
  /** A unit vector in the child's frame. For a planar joint, the normal of its plane. */
  readonly axis: Vec3;
  readonly variables: readonly Variable[];
  /** Its value is `multiplier * leader + offset`, where `joint` is the leader's index. The leader may be a mimic too. */
  readonly mimic?: { readonly joint: number; readonly multiplier: number; readonly offset: number };
  /** Within its limits, the range that a controller is to keep it in. */
  readonly softLimits?: { readonly min: number; readonly max: number; readonly place: Place };
  /** The inertia of its motor and gears, where the format gives that. */
  readonly armature?: number;
  /** No motor drives it. */
  readonly passive: boolean;
  /** Its rank among the joints of its file. */
  readonly fileOrder: number;
  readonly place: Place;
}

export interface RobotLink extends Omit<Link, "inertial"> {
  /** As written, which may be impossible. */
  readonly inertial?: Inertial;
  readonly place: Place;
}

export interface Robot {
  readonly name: string;
  readonly file: string;
  /** The root first, and then depth first. */
  readonly links: readonly RobotLink[];
  /** `joints[i]` carries `links[i + 1]`. */
  readonly joints: readonly RobotJoint[];
  /** The transmissions, where the format can describe them. */
  readonly dofs: readonly DofSpec[];
  /** The link pairs whose collisions an SRDF switches on and off. */
  readonly pairs: Pick<GuardRules, "include" | "exclude">;
  readonly warnings: readonly string[];
}

/** A joint that still refers to its links and its leader by name. */
export interface NamedJoint extends Pick<
  RobotJoint,
  "name" | "type" | "origin" | "axis" | "variables" | "softLimits" | "armature" | "place"
> {
  readonly parent: string;
  readonly child: string;
  readonly mimic?: { readonly joint: string; readonly multiplier: number; readonly offset: number };
}

/** Narrows the joint's soft limits. Exporters write 0 to 0 for none, and ROS gives a continuous joint none. */
export function withSoftLimits<Kind extends Pick<RobotJoint, "name" | "variables" | "softLimits">>(
  joint: Kind,
  min: number | undefined,
  max: number | undefined,
  place: Place,
): Kind {
  const earlier = joint.softLimits ?? joint.variables.at(0);
  if (earlier === undefined || !Number.isFinite(earlier.max - earlier.min) || (min === 0 && max === 0)) return joint;
  const softLimits = {
    min: Math.max(earlier.min, min ?? -Infinity),
    max: Math.min(earlier.max, max ?? Infinity),
    place,
  };
  return softLimits.min === earlier.min && softLimits.max === earlier.max ? joint : { ...joint, softLimits };
}

export function refuseRepeatedNames(items: readonly { name: string; place: Place }[], kind: string): void {
  const seen = new Set<string>();
  for (const { name, place } of items) {
    if (name.trim() === "") throw new InputError(`this ${kind} has an empty name. Name it.`, place);
    if (seen.has(name)) throw new InputError(`there is already a ${kind} ${quote(name)}. Rename one.`, place);
    seen.add(name);
  }
}

/** Checks that the links and joints make one tree, and puts them in its order. */
export function assembleTree(
  links: readonly RobotLink[],
  joints: readonly NamedJoint[],
  file: string,
): Pick<Robot, "links" | "joints"> {
  if (links.length === 0)
    throw new InputError("the model has no links. Name the file that has the whole hand.", { file });
  if (Math.max(links.length, joints.length) > MAX_LINKS) {
    throw new InputError(`the model has over ${MAX_LINKS} links or joints. Cut it down to the hand.`, { file });
  }
  refuseRepeatedNames(links, "link");
  refuseRepeatedNames(joints, "joint");
  const root = findRoot(links, joints);
  const below = (link: string): NamedJoint[] =>
    joints.filter(({ parent }) => parent === link).flatMap((joint) => [joint, ...below(joint.child)]);
  const ordered = root === undefined ? [] : below(root.name);
  const stray = joints.find((joint) => !ordered.includes(joint));
  if (root === undefined || stray !== undefined) {
    throw new InputError("the joints here make a loop. Cut it, and use <mimic> for the linkage.", stray?.place);
  }
  const tree = [root, ...ordered.map(({ child }) => links[indexOfName(links, child, "link")])];
  const indexed = ordered.map((joint, index) => ({
    ...joint,
    parent: indexOfName(tree, joint.parent, "link"),
    child: index + 1,
    mimic: joint.mimic && { ...joint.mimic, joint: indexOfName(ordered, joint.mimic.joint, "joint", joint.place) },
    passive: false,
    fileOrder: joints.indexOf(joint),
  }));
  indexed.forEach((joint) => checkMimic(indexed, joint));
  return { links: tree, joints: indexed };
}

function findRoot(links: readonly RobotLink[], joints: readonly NamedJoint[]): RobotLink | undefined {
  const carried = new Set<string>();
  for (const { parent, child, place } of joints) {
    for (const name of [parent, child]) indexOfName(links, name, "link", place);
    if (carried.has(child)) {
      throw new InputError(`link ${quote(child)} has two parents. Keep one, and use <mimic> for a linkage.`, place);
    }
    carried.add(child);
  }
  const roots = links.filter(({ name }) => !carried.has(name));
  if (roots.length <= 1) return roots.at(0);
  const names = quoteAll(roots.map(({ name }) => name));
  throw new InputError(`links ${names} have no parent. Join all but one with joints.`, roots[1].place);
}

function checkMimic(joints: readonly RobotJoint[], joint: RobotJoint): void {
  for (let follower = joint, steps = 0; follower.mimic !== undefined; steps++) {
    const leader = joints[follower.mimic.joint];
    const problem = (cause: string): InputError => new InputError(`joint ${quote(joint.name)} ${cause}`, joint.place);
    if (steps >= joints.length) throw problem("is in a loop of mimics. Remove the <mimic> of the driven joint.");
    if (leader.variables.length !== 1)
      throw problem(`mimics ${quote(leader.name)}, which is ${leader.type}. Remove the <mimic>.`);
    follower = leader;
  }
}
