// COLLADA: the triangles of its scene, in metres. Like ROS, it leaves the axes as they are, whatever <up_axis> says.
import type * as affine from "../../math/affine.js";
import * as transform from "../../math/transform.js";
import type { Vec3 } from "../../math/types.js";
import { InputError } from "../input-error.js";
import { decodeText } from "../text.js";
import { quote } from "../words.js";
import {
  attribute,
  child,
  children,
  descendants,
  numberAttribute,
  parseXml,
  requiredChild,
  textNumbers,
  type XmlElement,
} from "../xml.js";
import {
  addPlaced,
  addPolygon,
  cornersOf,
  EXPORT_AGAIN,
  fanTriangles,
  runsOf,
  scaling,
  sceneLimits,
  type Soup,
  stripTriangles,
  toVec3,
  turning,
} from "./soup.js";

/** Follows the reference in one of an element's attributes to an element of one of these kinds. */
type Follow = (from: XmlElement, key: string, ...kinds: string[]) => XmlElement;

export function parseDae(bytes: Uint8Array, file: string): Soup {
  const root = parseXml(decodeText(bytes, file), file);
  const all = descendants(root);
  // Exporters give a node and its geometry the same id.
  const byId = new Map(all.map((element) => [`${element.name}#${element.attributes.get("id") ?? ""}`, element]));
  const follow: Follow = (from, key, ...kinds) => {
    const address = attribute(from, key);
    const target = kinds.map((kind) => byId.get(kind + address) ?? byId.get(`${kind}#${address}`)).find(Boolean);
    if (target === undefined)
      throw new InputError(`${quote(address)} is not in this file. ${EXPORT_AGAIN}`, from.place);
    return target;
  };
  const soup: Soup = [];
  const parts = new Map<XmlElement, Soup>();
  const checkLimits = sceneLimits();

  function addGeometry(geometry: XmlElement, matrix: affine.Affine): void {
    const part = parts.get(geometry) ?? readGeometry(geometry, follow);
    parts.set(geometry, part);
    addPlaced(soup, part, matrix, geometry.place);
  }

  function addNode(node: XmlElement, outer: affine.Affine, depth: number): void {
    checkLimits(depth, node.place);
    const matrix = node.children.reduce((product, step) => transform.compose(product, stepMatrix(step)), outer);
    for (const part of node.children) {
      if (part.name === "node") addNode(part, matrix, depth + 1);
      if (part.name === "instance_node") addNode(follow(part, "url", "node"), matrix, depth + 1);
      if (part.name === "instance_geometry") addGeometry(follow(part, "url", "geometry"), matrix);
      if (part.name === "instance_controller") {
        throw new InputError("skinned meshes are not read. Apply the armature and export again.", part.place);
      }
    }
  }

  const unit = child(child(root, "asset"), "unit");
  const toMetres = scaling(unit ? numberAttribute(unit, "meter", 1) : 1);
  const chosen = child(child(root, "scene"), "instance_visual_scene");
  const scene = chosen ? follow(chosen, "url", "visual_scene") : all.find(({ name }) => name === "visual_scene");
  if (scene) addNode(scene, toMetres, 0);
  else for (const geometry of all.filter(({ name }) => name === "geometry")) addGeometry(geometry, toMetres);
  return soup;
}

function stepMatrix(step: XmlElement): affine.Affine {
  switch (step.name) {
    case "matrix":
      return textNumbers(step, 16).slice(0, 12);
    case "translate":
      return transform.fromTranslation(toVec3(textNumbers(step, 3)));
    case "scale":
      return scaling(toVec3(textNumbers(step, 3)));
    case "rotate": {
      const [x, y, z, degrees] = textNumbers(step, 4);
      return turning([x, y, z], (degrees * Math.PI) / 180);
    }
    case "skew":
    case "lookat":
      throw new InputError(`<${step.name}> is not read. Apply the transforms and export again.`, step.place);
    default:
      return transform.IDENTITY;
  }
}

function inputFor(element: XmlElement, semantic: string): XmlElement | undefined {
  return children(element, "input").find((input) => input.attributes.get("semantic") === semantic);
}

function readGeometry(geometry: XmlElement, follow: Follow): Soup {
  const soup: Soup = [];
  const mesh = child(geometry, "mesh");
  if (mesh === undefined) return soup;
  const points = readPoints(requiredChild(mesh, "vertices"), follow);
  for (const primitive of mesh.children) {
    for (const face of readFaces(primitive))
      addPolygon(soup, cornersOf(points, face, primitive.place), primitive.place);
  }
  return soup;
}

function readPoints(vertices: XmlElement, follow: Follow): Vec3[] {
  const input = inputFor(vertices, "POSITION");
  if (input === undefined) throw new InputError(`<vertices> has no positions. ${EXPORT_AGAIN}`, vertices.place);
  const source = follow(input, "source", "source");
  const accessor = child(child(source, "technique_common"), "accessor") ?? source;
  const values = textNumbers(requiredChild(source, "float_array")).slice(numberAttribute(accessor, "offset", 0));
  return runsOf(values, Math.max(3, numberAttribute(accessor, "stride", 3))).map(toVec3);
}

function readFaces(primitive: XmlElement): number[][] {
  const vertex = inputFor(primitive, "VERTEX");
  if (vertex === undefined) return [];
  const offsetOf = (input: XmlElement): number => numberAttribute(input, "offset", 0);
  const stride = children(primitive, "input").reduce((most, input) => Math.max(most, offsetOf(input) + 1), 1);
  const offset = offsetOf(vertex);
  // A polygon with holes counts by its outline.
  const lists = [primitive, ...children(primitive, "ph")]
    .flatMap((holder) => children(holder, "p"))
    .map((list) => runsOf(textNumbers(list), stride).map((corner) => corner[offset]));
  const declared = (faces: number[][]): number[][] => {
    if (faces.length >= numberAttribute(primitive, "count", 0)) return faces;
    throw new InputError(`<${primitive.name}> has fewer faces than its count. ${EXPORT_AGAIN}`, primitive.place);
  };
  switch (primitive.name) {
    case "triangles":
      return declared(runsOf(lists.flat(), 3));
    case "polylist":
      return lists.length === 0
        ? declared([])
        : declared(split(lists.flat(), textNumbers(requiredChild(primitive, "vcount"))));
    case "polygons":
      return lists;
    case "tristrips":
      return lists.flatMap(stripTriangles);
    case "trifans":
      return lists.flatMap(fanTriangles);
    default:
      return [];
  }
}

/** The whole runs of these lengths that `items` holds. */
function split(items: readonly number[], lengths: readonly number[]): number[][] {
  let end = 0;
  return lengths
    .map((length) => items.slice(end, (end += length)))
    .filter((run, index) => run.length === lengths[index]);
}
