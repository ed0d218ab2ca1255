// Finds what a URDF says that is not read. ROS passes over a misspelt name in silence, and so moves a joint or a limit.
import { at } from "../../files/input-error.js";
import { quote, slipFor } from "../../files/words.js";
import type { XmlElement } from "../../files/xml.js";

interface Shape {
  readonly attributes?: readonly string[];
  /** Only the first of each of these is read. */
  readonly once?: readonly string[];
  readonly many?: readonly string[];
}

/** URDF 1.2, with what simulators add for friction. An element with no entry, such as `<visual>` or `<gazebo>`, cannot change the hand by what it holds. */
const SCHEMA = new Map(
  Object.entries<Shape>({
    robot: { many: ["link", "joint", "material", "transmission", "gazebo", "sensor", "ros2_control", "mujoco"] },
    link: { attributes: ["name", "type"], once: ["inertial"], many: ["visual", "collision", "contact", "material"] },
    inertial: { attributes: [], once: ["origin", "mass", "inertia"] },
    mass: { attributes: ["value"] },
    inertia: { attributes: ["ixx", "ixy", "ixz", "iyy", "iyz", "izz"] },
    collision: { attributes: ["name"], once: ["origin", "geometry"], many: ["material", "verbose"] },
    geometry: { once: ["box", "sphere", "cylinder", "capsule", "mesh"] },
    box: { attributes: ["size"] },
    sphere: { attributes: ["radius"] },
    cylinder: { attributes: ["radius", "length"] },
    capsule: { attributes: ["radius", "length"] },
    mesh: { attributes: ["filename", "scale"] },
    origin: { attributes: ["xyz", "rpy", "quat_xyzw"] },
    joint: {
      attributes: ["name", "type"],
      once: ["origin", "parent", "child", "axis", "limit", "mimic", "safety_controller"],
      many: ["dynamics", "calibration", "joint_properties"],
    },
    parent: { attributes: ["link"] },
    child: { attributes: ["link"] },
    axis: { attributes: ["xyz"] },
    limit: { attributes: ["lower", "upper", "effort", "velocity", "acceleration", "deceleration", "jerk"] },
    mimic: { attributes: ["joint", "multiplier", "offset"] },
    safety_controller: { attributes: ["soft_lower_limit", "soft_upper_limit", "k_position", "k_velocity"] },
  }),
);

const MOST_LISTED = 7;

function remedy(name: string, choices: readonly string[], show: (name: string) => string): string {
  const slip = slipFor(name, choices);
  if (slip !== undefined) return ` Did you mean ${show(slip)}?`;
  return choices.length > 0 && choices.length <= MOST_LISTED ? ` It may have ${choices.map(show).join(", ")}.` : "";
}

const tag = (name: string): string => `<${quote(name).slice(1, -1)}>`;

function* complaints(element: XmlElement): Generator<[XmlElement, string]> {
  const shape = SCHEMA.get(element.name);
  if (shape === undefined) return;
  const { attributes, once = [], many = [] } = shape;
  const owner = tag(element.name);
  for (const name of element.attributes.keys()) {
    if (attributes === undefined || attributes.includes(name) || name.startsWith("xmlns")) continue;
    yield [element, `${quote(name)} of ${owner} is not URDF, and is passed over.${remedy(name, attributes, quote)}`];
  }
  const seen = new Set<string>();
  for (const inner of element.children) {
    const { name } = inner;
    if (!once.includes(name) && !many.includes(name)) {
      yield [
        inner,
        `${tag(name)} in ${owner} is not URDF, and is passed over.${remedy(name, [...once, ...many], tag)}`,
      ];
    } else if (once.includes(name) && seen.has(name)) {
      yield [inner, `${owner} has a second ${tag(name)}, which is passed over. Keep one.`];
    } else yield* complaints(inner);
    seen.add(name);
  }
}

/** One warning for each kind of slip, at its first place. */
export const unreadParts = (root: XmlElement): string[] => onceEach(complaints(root));

/** A macro or an exporter repeats a slip in every joint, and one line for each would hide the others. */
export function onceEach(found: Iterable<readonly [XmlElement, string]>): string[] {
  const kinds = new Map<string, { first: XmlElement; others: number }>();
  for (const [element, message] of found) {
    const { first = element, others = -1 } = kinds.get(message) ?? {};
    kinds.set(message, { first, others: others + 1 });
  }
  return Array.from(kinds, ([message, { first, others }]) =>
    at(first.place, others === 0 ? message : `${message} The same goes for ${others} more.`),
  );
}
