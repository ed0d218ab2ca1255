// The `guard` section of a hand file.
import { dirname } from "node:path";
import { InputError } from "../../files/input-error.js";
import { loadMesh } from "../../files/mesh.js";
import { findResource } from "../../files/paths.js";
import type { Packages } from "../../files/paths.js";
import { didYouMean, quote } from "../../files/words.js";
import { asFields, asList, asMap, asText, field, nameOf, type YamlNode } from "../../files/yaml.js";
import * as mat3 from "../../math/mat3.js";
import * as transform from "../../math/transform.js";
import * as vec3 from "../../math/vec3.js";
import type { Geometry, GuardRules, PairPattern } from "../hand.js";
import { matchesPattern } from "../patterns.js";
import { refuseDegrees, refuseMillimetres } from "../readers/units.js";
import { refuseRepeatedNames, type Robot } from "../robot.js";
import { anyNumber, positive, type Reader, readPresent, vector, zeroOrMore } from "./values.js";

/** In metres. Past these, a value is taken for millimetres. */
const MAX_MARGIN = 0.05;
const MAX_SCENE_SIZE = 10;
const SHAPES = ["box", "sphere", "cylinder", "mesh"] as const;

function metres(read: Reader<number>, most: number): Reader<number> {
  return (node) => refuseMillimetres(read(node), nameOf(node), node.place, most);
}

const margin = metres(zeroOrMore, MAX_MARGIN);
const size = metres(positive, MAX_SCENE_SIZE);
const position = metres(anyNumber, MAX_SCENE_SIZE);
const angle: Reader<number> = (node) => refuseDegrees(anyNumber(node), nameOf(node), node.place);

/** The rules add to those that the robot brings from its SRDF. `pinch` waits until the hand is built. */
export async function readGuard(node: YamlNode | undefined, robot: Robot, packages: Packages): Promise<GuardRules> {
  const fields = asFields(node, ["margin", "margins", "include", "exclude", "obstacles", "touch", "pinch"]);
  const items = asList(fields.obstacles);
  const named = [...robot.links, ...items.map((item) => ({ name: asText(field(item, "name")), place: item.place }))];
  refuseRepeatedNames(named, "link or obstacle");
  const names = named.map(({ name }) => name);

  const pattern = (text: string, { place }: YamlNode): string => {
    if (names.some((name) => matchesPattern(text, name))) return text;
    throw new InputError(`${quote(text)} matches no link or obstacle. ${didYouMean(text, names)}`, place);
  };
  const pair = (item: YamlNode): PairPattern => {
    const [first, second] = asList(item, 2).map((side) => pattern(asText(side), side));
    return [first, second];
  };
  const touch = (item: YamlNode): GuardRules["touch"][number] => {
    asFields(item, ["pair", "force"]);
    return { pair: pair(field(item, "pair")), force: positive(field(item, "force")) };
  };
  return {
    ...readPresent(fields, { margin }),
    margins: Array.from(asMap(fields.margins), ([link, item]) => ({ link: pattern(link, item), margin: margin(item) })),
    include: [...robot.pairs.include, ...asList(fields.include).map(pair)],
    exclude: [...robot.pairs.exclude, ...asList(fields.exclude).map(pair)],
    touch: asList(fields.touch).map(touch),
    obstacles: await Promise.all(items.map((item) => readObstacle(item, packages))),
  };
}

async function readObstacle(node: YamlNode, packages: Packages): Promise<GuardRules["obstacles"][number]> {
  const { xyz, rpy, scale } = asFields(node, ["name", ...SHAPES, "scale", "xyz", "rpy"]);
  const shapes = SHAPES.filter((shape) => asMap(node).has(shape));
  if (shapes.length !== 1)
    throw new InputError(`an obstacle needs one shape. Give one of ${SHAPES.join(", ")}.`, node.place);
  if (scale && shapes[0] !== "mesh") throw new InputError('only a mesh takes "scale". Remove it.', scale.place);
  const rotation = mat3.fromRollPitchYaw(rpy ? vector(rpy, angle) : vec3.ZERO);
  return {
    name: asText(field(node, "name")),
    origin: transform.from(rotation, xyz ? vector(xyz, position) : vec3.ZERO),
    geometry: await readShape(shapes[0], field(node, shapes[0]), scale, packages),
  };
}

async function readShape(
  kind: Geometry["kind"],
  node: YamlNode,
  scale: YamlNode | undefined,
  packages: Packages,
): Promise<Geometry> {
  switch (kind) {
    case "box":
      return { kind, size: vector(node, size) };
    case "sphere":
      return { kind, radius: size(node) };
    case "cylinder":
      asFields(node, ["radius", "length"]);
      return { kind, radius: size(field(node, "radius")), length: size(field(node, "length")) };
    case "mesh": {
      const path = findResource(asText(node), dirname(node.place.file), packages, node.place);
      const factors = scale && (Array.isArray(scale.value) ? vector(scale) : anyNumber(scale));
      return { kind, mesh: await loadMesh(path, factors, node.place) };
    }
  }
}
