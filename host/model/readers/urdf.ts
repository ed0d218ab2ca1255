// Reads a URDF.
import { parse } from "node:path";
import { at, InputError } from "../../files/input-error.js";
import { MeshFinder, type Packages } from "../../files/paths.js";
import { didYouMean, quote, quoteAll, toNumber } from "../../files/words.js";
import {
  attribute,
  child,
  children,
  descendants,
  numberAttribute,
  requiredChild,
  type XmlElement,
} from "../../files/xml.js";
import { TURN } from "../../math/scalar.js";
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import { jointVariables } from "../joints/variables.js";
import {
  assembleTree,
  type JointType,
  type NamedJoint,
  type Robot,
  type RobotLink,
  type Variable,
  withSoftLimits,
} from "../robot.js";
import { checkedLimit } from "./units.js";
import { applyControl } from "./urdf-control.js";
import { type LinkContext, readLink, readOrigin, vectorAttribute } from "./urdf-links.js";
import { onceEach, unreadParts } from "./urdf-schema.js";

const JOINT_TYPES: readonly JointType[] = ["revolute", "continuous", "prismatic", "fixed", "planar", "floating"];
const DEFAULT_AXIS: Vec3 = [1, 0, 0];
/** As in MoveIt, a planar joint with no axis moves in x and y. */
const DEFAULT_NORMAL: Vec3 = [0, 0, 1];

export async function readUrdf(root: XmlElement, packages: Packages): Promise<Robot> {
  const { file } = root.place;
  const materials = descendants(root).filter(({ name }) => name === "material");
  const compiler = child(child(root, "mujoco"), "compiler")?.attributes;
  const finder = new MeshFinder(file, packages, compiler?.get("meshdir") ?? compiler?.get("assetdir"));
  const context = { finder, materials, meshes: new Map() };
  const elements = children(root, "joint");
  const read = elements.map((element) => withSafetyController(readJoint(element), element));
  const warnings = [
    ...unreadParts(root),
    ...onceEach(read.flatMap((joint, index) => unkeptLimits(joint, elements[index]))),
  ];
  const joints = applyControl(root, read, warnings);
  const { links, notes } = await readLinks(root, context);
  return {
    name: root.attributes.get("name") ?? parse(file).name,
    file,
    ...assembleTree(links, joints, file),
    dofs: [],
    pairs: { include: [], exclude: [] },
    warnings: [...warnings, ...finder.warnings, ...notes],
  };
}

/** A model with no collision geometry at all is guarded by its visuals, if they can be read. */
async function readLinks(root: XmlElement, context: LinkContext): Promise<{ links: RobotLink[]; notes: string[] }> {
  const elements = children(root, "link");
  const read = async (solid: "collision" | "visual"): Promise<RobotLink[]> => {
    const links: RobotLink[] = [];
    for (const link of elements) links.push(await readLink(link, context, solid));
    return links;
  };
  const links = await read("collision");
  const unseen = elements.filter((link) => child(link, "visual") && !child(link, "collision"));
  if (unseen.length === 0) return { links, notes: [] };
  const note = (text: string): string[] => [at(unseen[0].place, text)];
  if (elements.some((link) => child(link, "collision"))) {
    const names = quoteAll(unseen.map((link) => attribute(link, "name")));
    return {
      links,
      notes: note(`the guard cannot see links with a <visual> but no <collision>: ${names}. Give each one.`),
    };
  }
  try {
    return {
      links: await read("visual"),
      notes: note("no link has a <collision>, so the guard goes by their <visual> geometry."),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return {
      links,
      notes: note(`nothing is guarded: no link has a <collision>, and a <visual> cannot be read. ${error.message}`),
    };
  }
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

function withSafetyController(joint: NamedJoint, element: XmlElement): NamedJoint {
  const safety = child(element, "safety_controller");
  if (safety === undefined || joint.variables.length !== 1) return joint;
  const [min, max] = ["soft_lower_limit", "soft_upper_limit"].map((key) =>
    safety.attributes.has(key) ? boundOf(safety, key) : undefined,
  );
  return withSoftLimits(joint, min, max, safety.place);
}

function unkeptLimits({ type, variables }: NamedJoint, element: XmlElement): [XmlElement, string][] {
  const limit = child(element, "limit");
  if (limit === undefined || variables.length !== 1) return [];
  const [lower = 0, upper = 0, jerk = 0] = ["lower", "upper", "jerk"].map((key) =>
    toNumber(limit.attributes.get(key) ?? ""),
  );
  // Exporters give a continuous joint no range at all, or a whole turn with its last digits cut off.
  const hasRange = type === "continuous" && upper > lower && upper - lower < 0.99 * TURN;
  const messages = [
    ...(hasRange ? ['a continuous joint has no range, so "lower" and "upper" are passed over. Make it revolute.'] : []),
    ...(jerk > 0 ? ['"jerk" is passed over, since the board limits only speed and acceleration.'] : []),
  ];
  return messages.map((message) => [limit, message]);
}

/** A number that may be infinite, and is so where it is left out. */
function boundOf(element: XmlElement, key: string): number {
  const [, sign] = /^\s*([+-]?)inf/i.exec(element.attributes.get(key) ?? "") ?? [];
  if (sign === undefined) return numberAttribute(element, key, Infinity);
  return sign === "-" ? -Infinity : Infinity;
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
  // The board has one limit for speeding up and for braking. As with the others, 0 is a placeholder.
  const accelerations = ["acceleration", "deceleration"].map((key) => Math.abs(boundOf(limit, key)) || Infinity);
  const rates = {
    maxEffort: boundOf(limit, "effort"),
    maxVelocity: boundOf(limit, "velocity"),
    maxAcceleration: Math.min(...accelerations),
  };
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
