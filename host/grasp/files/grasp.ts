// Reads one grasp from a JSON or YAML file.
import { InputError } from "../../files/input-error.js";
import { asMap, asNumber, asText, nameOf, readYaml, type YamlNode } from "../../files/yaml.js";
import { DEFAULT_CONE_EDGES, type Grasp } from "../contact.js";
import { contact, listOf, MAX_LENGTH, numberFrom, point, record } from "./values.js";

const LEAST_CONE_EDGES = 1;
const MOST_CONE_EDGES = 1024;

/** The file holds a grasp, or anything with a grasp under the key `grasp`. */
export async function loadGrasp(path: string): Promise<Grasp> {
  const root = await readYaml(path);
  if (Array.isArray(root.value)) {
    throw new InputError('the file is a list. Give one grasp: a mapping with "contacts".', root.place);
  }
  return readGrasp(asMap(root).get("grasp") ?? root);
}

function readGrasp(node: YamlNode): Grasp {
  const required = {
    contacts: listOf((item) => contact(item, { link: asText, name: asText })),
    centerOfMass: point,
    torqueRadius: numberFrom(1 / MAX_LENGTH, MAX_LENGTH),
  };
  const found = record(node, required, { coneEdges: edgeCount, name: asText });
  const { contacts, centerOfMass, torqueRadius, coneEdges = DEFAULT_CONE_EDGES } = found;
  return { contacts, centerOfMass, torqueRadius, coneEdges };
}

function edgeCount(node: YamlNode): number {
  const count = asNumber(node);
  if (Number.isInteger(count) && count >= LEAST_CONE_EDGES && count <= MOST_CONE_EDGES) return count;
  const wanted = `a whole number from ${LEAST_CONE_EDGES} to ${MOST_CONE_EDGES}`;
  throw new InputError(`${nameOf(node)} is ${count}. Make it ${wanted}.`, node.place);
}
