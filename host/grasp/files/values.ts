// The kinds of value in grasp files, each with its check.
import { InputError, type Place } from "../../files/input-error.js";
import { toVec3 } from "../../files/meshes/soup.js";
import { asFields, asList, asMap, asNumber, field, nameOf, type YamlNode } from "../../files/yaml.js";
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import { keysOf, type Reader, readPresent } from "../../model/hand-file/values.js";
import type { FrictionEdge, GraspContact } from "../contact.js";

/** Volumes go as the sixth power of a wrench, and within these limits they do not overflow. */
export const MAX_LENGTH = 1e30;
const MAX_FACTOR = 1e6;

/** Files round their numbers, so a direction that is this near to unit length or to square is taken as written. */
const AS_WRITTEN = 1e-4;

export function numberFrom(min: number, max: number): Reader<number> {
  return (node) => {
    const value = asNumber(node);
    if (value >= min && value <= max) return value;
    throw new InputError(`${nameOf(node)} is ${value}. Make it from ${min} to ${max}.`, node.place);
  };
}

export const factor = numberFrom(0, MAX_FACTOR);

export const listOf =
  <Item>(read: Reader<Item>): Reader<Item[]> =>
  (node) =>
    asList(node).map(read);

export const point: Reader<Vec3> = (node) => toVec3(asList(node, 3).map(numberFrom(-MAX_LENGTH, MAX_LENGTH)));

export function unitVector(vector: Vec3, name: string, place: Place): Vec3 {
  const length = vec3.norm(vector);
  if (length === 0) throw new InputError(`${name} is zero. Give a direction, such as 0, 0, 1.`, place);
  return Math.abs(length - 1) <= AS_WRITTEN ? vector : vec3.normalize(vector);
}

export const direction: Reader<Vec3> = (node) => unitVector(point(node), nameOf(node), node.place);

/** The unit `tangent`, turned to be at right angles to the unit `normal`. */
export function squared(tangent: Vec3, normal: Vec3, place: Place): Vec3 {
  if (Math.abs(vec3.dot(tangent, normal)) <= AS_WRITTEN) return tangent;
  const across = vec3.cross(normal, tangent);
  if (vec3.norm(across) > AS_WRITTEN) return vec3.normalize(vec3.cross(across, normal));
  throw new InputError("the tangent is along the normal. Give one at right angles to it.", place);
}

type Readers = Record<string, Reader<unknown>>;
type Values<Table extends Readers> = { [Key in keyof Table]: ReturnType<Table[Key]> };

/** A mapping that has every key of `required`, any of `optional`, and no other. */
export function record<Required extends Readers, Optional extends Readers>(
  node: YamlNode,
  required: Required,
  optional: Optional,
): Values<Required> & Partial<Values<Optional>> {
  const fields = asFields(node, [...keysOf(required), ...keysOf(optional)]);
  const values = Object.entries(required).map(([key, read]) => [key, read(field(node, key))]);
  return { ...(Object.fromEntries(values) as Values<Required>), ...readPresent(fields, optional) };
}

/** A mapping with keys of the user's own. */
export function named<Item>(read: Reader<Item>): Reader<Record<string, Item>> {
  return (node) => Object.fromEntries([...asMap(node)].map(([name, value]) => [name, read(value)]));
}

function edges(node: YamlNode): FrictionEdge[] {
  const list = asList(node).map((edge) => toVec3(asList(edge, 3).map(numberFrom(-MAX_FACTOR, MAX_FACTOR))));
  if (list.length > 0) return list;
  throw new InputError(`${nameOf(node)} is empty. Give at least one edge, or leave it out.`, node.place);
}

/** A contact, which may also have the keys of `more`. */
export function contact<More extends Readers>(node: YamlNode, more: More): GraspContact & Partial<Values<More>> {
  const own = { tangent: direction, patchRadius: factor, edges, strength: factor };
  const found = record(node, { position: point, normal: direction, friction: factor }, { ...more, ...own });
  const { tangent, normal } = found as GraspContact;
  const square = tangent && { tangent: squared(tangent, normal, field(node, "tangent").place) };
  return { ...found, ...square };
}
