// Reads a GraspIt robot: a palm with chains of Denavit-Hartenberg joints.
//
// GraspIt puts a link's frame at its far end, and a joint here carries its child at its axis. So each joint carries
// a bare frame, `chainC_axisJ`, and the link `chainC_linkL` is fixed to that in GraspIt's own frame.
import { dirname, join, parse } from "node:path";
import { at, InputError } from "../../../files/input-error.js";
import { findFile, requireFile } from "../../../files/paths.js";
import { didYouMean, quote } from "../../../files/words.js";
import { attribute, children, requiredChild, type XmlElement } from "../../../files/xml.js";
import * as transform from "../../../math/transform.js";
import type { Transform, Vec3 } from "../../../math/types.js";
import type { PairPattern } from "../../hand.js";
import { jointVariables } from "../../joints/variables.js";
import { assembleTree, type NamedJoint, type Robot, type RobotLink } from "../../robot.js";
import { type GraspitBody, readBody } from "./body.js";
import { type ChainJoint, readDof } from "./dofs.js";
import { readJoint } from "./joint.js";
import { readTransform } from "./values.js";

const PALM = "palm";
const Z_AXIS: Vec3 = [0, 0, 1];

/** How many joints come before a link of each `dynamicJointType`. */
const JOINTS_BEFORE = new Map(Object.entries({ Fixed: 0, Revolute: 1, Prismatic: 1, Universal: 2, Ball: 3 }));

/** The robot as its chains are read. */
interface Parts {
  readonly dofCount: number;
  readonly links: RobotLink[];
  readonly joints: NamedJoint[];
  readonly driven: ChainJoint[];
  readonly exclude: PairPattern[];
  readonly warnings: string[];
  /** By file, so that links share their meshes. */
  readonly bodies: Map<string, GraspitBody>;
}

const linkName = (chain: number | string, link: number | string): string => `chain${chain}_link${link}`;

export async function readGraspit(root: XmlElement): Promise<Robot> {
  const { file } = root.place;
  const dofElements = children(root, "dof");
  const parts: Parts = {
    dofCount: dofElements.length,
    links: [],
    joints: [],
    driven: [],
    exclude: [],
    warnings: [],
    bodies: new Map(),
  };
  await addLink(parts, requiredChild(root, "palm"), PALM);
  for (const [index, chain] of children(root, "chain").entries()) await addChain(parts, chain, index);
  const { links, joints, driven, exclude, warnings } = parts;
  const dofs = dofElements.flatMap((element, index) => {
    const own = driven.filter(({ dof }) => dof === index);
    if (own.length === 0) warnings.push(at(element.place, `DOF d${index} drives no joint, so it is left out.`));
    return own.length > 0 ? [readDof(element, `d${index}`, own, warnings)] : [];
  });
  return {
    name: parse(file).name,
    file,
    ...assembleTree(links, joints, file),
    dofs,
    pairs: { include: [], exclude },
    warnings,
  };
}

async function addLink({ links, bodies }: Parts, { text, place }: XmlElement, name: string): Promise<void> {
  const file =
    findFile(text, join(dirname(place.file), "iv")) ??
    findFile(text, dirname(place.file)) ??
    requireFile(`iv/${text}`, place);
  const body = bodies.get(file) ?? (await readBody(file));
  bodies.set(file, body);
  links.push({ name, ...body, place });
}

async function addChain(parts: Parts, element: XmlElement, chain: number): Promise<void> {
  const waiting = [...children(element, "joint").entries()];
  // The link that the chain has reached, and the next frame in that link's.
  let end: { link: string; pose: Transform } = { link: PALM, pose: readTransform(element) };
  for (const [linkIndex, link] of children(element, "link").entries()) {
    const count = jointsBefore(link);
    if (count > waiting.length)
      throw new InputError("the chain has too few joints for this link. Add a <joint>.", link.place);
    for (const [index, jointElement] of waiting.splice(0, count)) {
      const joint = readJoint(jointElement, parts.dofCount, parts.warnings);
      const [name, child] = [`chain${chain}_joint${index}`, `chain${chain}_axis${index}`];
      const { place, min, max } = joint;
      const type = joint.ratio === 0 ? "fixed" : joint.type;
      const origin = transform.compose(end.pose, joint.before);
      parts.links.push({ name: child, collisions: [], place });
      parts.joints.push({
        name,
        type,
        parent: end.link,
        child,
        origin,
        axis: Z_AXIS,
        variables: jointVariables(name, type, { min, max }),
        place,
      });
      if (type !== "fixed") parts.driven.push({ ...joint, name, chain });
      end = { link: child, pose: joint.after };
    }
    const child = linkName(chain, linkIndex);
    await addLink(parts, link, child);
    parts.joints.push({
      name: `${child}_frame`,
      type: "fixed",
      parent: end.link,
      child,
      origin: end.pose,
      axis: Z_AXIS,
      variables: [],
      place: link.place,
    });
    parts.exclude.push(...unguarded(link, chain).map((other) => [child, other] as const));
    end = { link: child, pose: transform.IDENTITY };
  }
  for (const [, { place }] of waiting)
    parts.warnings.push(at(place, "this joint carries no link, so it is left out. If it moves one, add that <link>."));
}

function jointsBefore(link: XmlElement): number {
  const type = attribute(link, "dynamicJointType").trim();
  const count = JOINTS_BEFORE.get(type);
  if (count !== undefined) return count;
  throw new InputError(
    `"dynamicJointType" cannot be ${quote(type)}. ${didYouMean(type, [...JOINTS_BEFORE.keys()])}`,
    link.place,
  );
}

/** The links with which the file switches off this one's collisions. */
function unguarded(link: XmlElement, chain: number): string[] {
  const value = (name: string): string | undefined => link.attributes.get(name)?.trim();
  if (value("collisionRule") === "Off") return ["*"];
  if (value("collisionRule") !== "OverlappingPair") return [];
  return [
    value("targetChain") === "base"
      ? PALM
      : linkName(value("targetChain") ?? chain, attribute(link, "targetLink").trim()),
  ];
}
