// Reads a URDF.
import { dirname, parse } from "node:path";
import { at, InputError } from "../../files/input-error.js";
import type { Packages } from "../../files/paths.js";
import { didYouMean, quote, quoteAll } from "../../files/words.js";
import {
  attribute,
  child,
  children,
  descendants,
  numberAttribute,
  requiredChild,
  type XmlElement,
} from "../../files/xml.js";
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import { jointVariables } from "../joints/variables.js";
import { assembleTree, type JointType, type NamedJoint, type Robot, type RobotLink, type Variable } from "../robot.js";
import { checkedLimit } from "./units.js";
import { readLink, readOrigin, vectorAttribute } from "./urdf-links.js";

const JOINT_TYPES: readonly JointType[] = ["revolute", "continuous", "prismatic", "fixed", "planar", "floating"];
const DEFAULT_AXIS: Vec3 = [1, 0, 0];
/** As in MoveIt, a planar joint with no axis moves in x and y. */
const DEFAULT_NORMAL: Vec3 = [0, 0, 1];

export async function readUrdf(root: XmlElement, packages: Packages): Promise<Robot> {
  const { file } = root.place;
  const materials = descendants(root).filter(({ name }) => name === "material");
  const context = { folder: dirname(file), packages, materials, meshes: new Map() };
  const joints = children(root, "joint").map(readJoint);
  const links: RobotLink[] = [];
  for (const link of children(root, "link")) links.push(await readLink(link, context));
  return {
    name: root.attributes.get("name") ?? parse(file).name,
    file,
    ...assembleTree(links, joints, file),
    dofs: [],
    pairs: { include: [], exclude: [] },
    warnings: unguardedLinks(root),
  };
}

function unguardedLinks(root: XmlElement): string[] {
  const links = children(root, "link").filter((link) => child(link, "visual") && !child(link, "collision"));
  if (links.length === 0) return [];
  const names = quoteAll(links.map((link) => attribute(link, "name")));
  return [at(links[0].place, `the guard cannot see links with a <visual> but no <collision>: ${names}.`)];
}

function readJoint(joint: XmlElement): NamedJoint {
  const name = attribute(joint, "name");
  const written = attribute(joint, "type");
  const type = JOINT_TYPES.find((known) => known === written.trim().toLowerCase());
  if (type === undefined) {
    throw new InputError(
      `joint ${quote(name)} has the type ${quote(written)}. ${didYouMean(written, JOINT_TYPES)}`,
      joint.place,
    );
  }
  const single = jointVariables(name, type).length === 1;
  const mimic = single ? child(joint, "mimic") : undefined;
  return {
    name,
    type,
    parent: attribute(requiredChild(joint, "parent"), "link"),
    child: attribute(requiredChild(joint, "child"), "link"),
    origin: readOrigin(joint),
    axis: single || type === "planar" ? readAxis(joint, single ? DEFAULT_AXIS : DEFAULT_NORMAL) : DEFAULT_AXIS,
    variables: jointVariables(name, type, single ? readBounds(joint, name, type) : {}),
    mimic: mimic && {
      joint: attribute(mimic, "joint"),
      multiplier: numberAttribute(mimic, "multiplier", 1),
      offset: checkedLimit(numberAttribute(mimic, "offset", 0), type === "prismatic", "<mimic offset>", mimic.place),
    },
    place: joint.place,
  };
}

function readAxis(joint: XmlElement, fallback: Vec3): Vec3 {
  const element = child(joint, "axis");
  const axis = element ? vectorAttribute(element, "xyz") : fallback;
  if (vec3.norm(axis) > 0) return vec3.normalize(axis);
  throw new InputError('the axis has no length. Give a direction, such as "0 0 1".', element?.place);
}

function readBounds(joint: XmlElement, name: string, type: JointType): Partial<Variable> {
  const limit = child(joint, "limit");
  if (limit === undefined) {
    if (type === "continuous") return {};
    throw new InputError(`joint ${quote(name)} is ${type} but has no <limit>. Add one with its range.`, joint.place);
  }
  const bound = (key: string): number =>
    /^\+?inf/i.test(limit.attributes.get(key) ?? "") ? Infinity : numberAttribute(limit, key, Infinity);
  const rates = { maxEffort: bound("effort"), maxVelocity: bound("velocity") };
  if (type === "continuous") return rates;
  const [min, max] = ["lower", "upper"].map((key) =>
    checkedLimit(
      numberAttribute(limit, key, 0),
      type === "prismatic",
      `the ${key} limit of ${quote(name)}`,
      limit.place,
    ),
  );
  if (min > max)
    throw new InputError(`joint ${quote(name)} has lower ${min} above upper ${max}. Swap them.`, limit.place);
  return { ...rates, min, max };
}
