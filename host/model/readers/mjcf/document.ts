// Gathers an MJCF file and those that it names into text for MuJoCo, which has no file system here.
//
// Each element gets a line of its own, so the line in one of MuJoCo's errors leads back to the user's file and line.
import { basename, dirname, extname, parse } from "node:path";
import { at, InputError, type Place } from "../../../files/input-error.js";
import { findFile, MeshFinder, type Packages, requireFile } from "../../../files/paths.js";
import { quote } from "../../../files/words.js";
import { attribute, children, escapeXml, MAX_XML_ELEMENTS, readXml, type XmlElement } from "../../../files/xml.js";

/** These say nothing of the mechanism, and may need images, plugins or another version of MuJoCo. */
const UNREAD = [
  "texture",
  "layer",
  "skin",
  "light",
  "visual",
  "statistic",
  "option",
  "size",
  "sensor",
  "keyframe",
  "custom",
];
/** Soft bodies, which have many joints that no motor drives. */
const SOFT = ["flexcomp", "composite", "deformable", "flex"];
/** Files are found here, and MuJoCo is to keep every body and geom. */
const UNREAD_ATTRIBUTES = new Map([
  ["compiler", ["meshdir", "assetdir", "texturedir", "strippath", "discardvisual", "fusestatic"]],
  ["material", ["texture"]],
]);

export interface MeshFile {
  /** As written. */
  readonly address: string;
  readonly finder: MeshFinder;
  readonly place: Place;
}

export interface Document {
  /** The text of each model, by the name that MuJoCo knows it by. The main one is first. */
  readonly models: Map<string, string>;
  readonly meshes: Map<string, MeshFile>;
  /** By MuJoCo's line, from 1. The lines of all the models are numbered in one run. */
  readonly elements: XmlElement[];
  readonly warnings: string[];
}

export async function gatherDocument(root: XmlElement, packages: Packages): Promise<Document> {
  const document: Document = { models: new Map(), meshes: new Map(), elements: [root], warnings: [] };
  // A model that is attached adds itself to this list while it is being walked.
  const waiting = [{ name: "0.xml", root, within: [root.place.file] }];
  for (const model of waiting) {
    const whole = await withIncludes(model.root, model.root.place.file, new Set([model.root.place.file]));
    const settings = new Map(children(whole, "compiler").flatMap(({ attributes }) => [...attributes]));
    const meshdir = settings.get("meshdir") ?? settings.get("assetdir");
    const finder = new MeshFinder(model.root.place.file, packages, meshdir);
    const renamed = new Map<XmlElement, Record<string, string>>();
    for (const asset of children(whole, "asset").flatMap((section) => section.children)) {
      const address = asset.attributes.get("file")?.replaceAll("\\", "/");
      if (address === undefined) continue;
      if (asset.name === "mesh") {
        const file = `${document.meshes.size}${extname(address)}`;
        const stripped = settings.get("strippath") === "true" ? basename(address) : address;
        document.meshes.set(file, { address: stripped, finder, place: asset.place });
        renamed.set(asset, { file, name: asset.attributes.get("name") ?? parse(address).name });
      } else if (asset.name === "model") {
        const path = locate(asset, model.root.place.file);
        if (model.within.includes(path))
          throw new InputError(`${quote(address)} attaches itself. Break the loop.`, asset.place);
        renamed.set(asset, { file: `${waiting.length}.xml` });
        waiting.push({ name: `${waiting.length}.xml`, root: await readXml(path), within: [...model.within, path] });
      }
    }
    const before = "\n".repeat(document.elements.length - 1);
    document.models.set(model.name, before + write(whole, renamed, document));
  }
  return document;
}

/** MuJoCo looks from the main file's folder first, and then from that of the file that names it. */
function locate(element: XmlElement, main: string): string {
  const address = attribute(element, "file");
  return findFile(address, dirname(main)) ?? requireFile(address, element.place);
}

async function withIncludes(element: XmlElement, main: string, included: Set<string>): Promise<XmlElement> {
  const inner: XmlElement[] = [];
  for (const part of element.children) {
    if (part.name !== "include") {
      inner.push(await withIncludes(part, main, included));
      continue;
    }
    const path = locate(part, main);
    if (included.has(path)) {
      throw new InputError(`${quote(attribute(part, "file"))} is included already. Include a file once.`, part.place);
    }
    included.add(path);
    inner.push(...(await withIncludes(await readXml(path), main, included)).children);
  }
  return { ...element, children: inner };
}

const isSensorPlugin = ({ attributes }: XmlElement): boolean => attributes.get("plugin")?.includes(".sensor.") === true;

function write(
  element: XmlElement,
  renamed: ReadonlyMap<XmlElement, Record<string, string>>,
  document: Document,
): string {
  const { name, place } = element;
  if (SOFT.includes(name)) document.warnings.push(at(place, `<${name}> is a soft body, and is passed over.`));
  if (SOFT.includes(name) || UNREAD.includes(name) || isSensorPlugin(element)) return "";
  if (document.elements.push(element) > MAX_XML_ELEMENTS) {
    throw new InputError(`the model has over ${MAX_XML_ELEMENTS} elements in all. Cut it down to the hand.`, place);
  }
  const attributes = [...new Map([...element.attributes, ...Object.entries(renamed.get(element) ?? {})])]
    .filter(([key]) => !UNREAD_ATTRIBUTES.get(name)?.includes(key))
    .map(([key, value]) => ` ${key}="${escapeXml(value)}"`);
  const inside = element.children.map((inner) => write(inner, renamed, document)).join("");
  return `<${name}${attributes.join("")}>\n${inside}</${name}>`;
}
