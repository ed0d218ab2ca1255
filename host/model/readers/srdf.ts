// Reads from an SRDF which link pairs may be left unguarded, and which joints are passive.
import { at, InputError } from "../../files/input-error.js";
import { quoteAll } from "../../files/words.js";
import { attribute, child, children, type XmlElement } from "../../files/xml.js";
import type { PairPattern } from "../hand.js";
import type { Robot } from "../robot.js";

/** An SRDF often covers an arm as well, so names that the robot lacks are passed over, with a warning. */
export function applySrdf(robot: Robot, root: XmlElement): Robot {
  if (child(root, "link")) throw new InputError("this is a URDF. Name the SRDF that goes with it.", root.place);
  const strangers = new Map<string, XmlElement>();
  const known = (tag: string, keys: readonly string[], items: readonly { name: string }[]): string[][] =>
    children(root, tag).flatMap((element) => {
      const names = keys.map((key) => attribute(element, key));
      const unknown = names.filter((name) => !items.some((item) => item.name === name));
      for (const name of unknown) if (!strangers.has(name)) strangers.set(name, element);
      return unknown.length > 0 ? [] : [names];
    });
  const pairs = (tag: string): PairPattern[] => known(tag, ["link1", "link2"], robot.links).map(([a, b]) => [a, b]);

  const include = [...robot.pairs.include, ...pairs("enable_collisions")];
  const alone = known("disable_default_collisions", ["link"], robot.links).map(([link]): PairPattern => [link, "*"]);
  const exclude = [...robot.pairs.exclude, ...pairs("disable_collisions"), ...alone];
  const passive = known("passive_joint", ["name"], robot.joints).flat();
  const [first] = strangers.values();
  const message = `the model has nothing named ${quoteAll([...strangers.keys()])}, so those entries are passed over.`;
  return {
    ...robot,
    joints: robot.joints.map((joint) => (passive.includes(joint.name) ? { ...joint, passive: true } : joint)),
    pairs: { include, exclude },
    warnings: first ? [...robot.warnings, at(first.place, message)] : robot.warnings,
  };
}
