// Expands a xacro file into plain XML, with no ROS installed. Every element keeps the file and line that it came from.
import { InputError } from "../../../files/input-error.js";
import type { Packages } from "../../../files/paths.js";
import { didYouMean, quote, quoteAll } from "../../../files/words.js";
import { attribute, descendants, MAX_XML_DEPTH, readXml, type XmlElement } from "../../../files/xml.js";
import { bindParameters, exampleCall, findMacro } from "./macros.js";
import { namesIn, openScope, ownerOf, type Scope, scopesOut } from "./scope.js";
import { FILE_STEPS, locate, type Run, type Site, spend, substitute, substituteText } from "./substitute.js";
import { fromText, isTrue } from "./values.js";

const PREFIX = "xacro:";
/** Elements, calls and includes within one another. A loop is written as a macro that calls itself. */
const MAX_DEPTH = 3 * MAX_XML_DEPTH;

const ONLY_FOR_SHOW = ["material", "gazebo"];

export interface XacroInputs {
  readonly packages: Packages;
  /** The values of the file's arguments. */
  readonly args: ReadonlyMap<string, string>;
}

/** Where expansion has got to, and the element that it is filling. */
interface Cursor {
  readonly run: Run;
  readonly scope: Scope;
  readonly depth: number;
  readonly into: { readonly attributes: Map<string, string>; readonly children: XmlElement[] };
}

type Directive = (element: XmlElement, cursor: Cursor & Site) => Promise<void>;

export async function expandXacro(root: XmlElement, { packages, args }: XacroInputs): Promise<XmlElement> {
  const cursor = { run: { packages, args: new Map(args), ahead: openScope(), steps: 0 }, scope: openScope(), depth: 0 };
  lookAhead(root, cursor.run);
  const { children } = await expandChildren(root, cursor);
  if (children.every(({ name }) => ONLY_FOR_SHOW.includes(name))) refuseUncalledMacros(cursor.scope);
  // The root's attributes may use what its children define.
  return { ...root, attributes: await fillAttributes(root, { ...cursor, place: root.place }), children };
}

/** Before ROS Melodic, xacro read all definitions first, so older files use them before they give them. */
function lookAhead(root: XmlElement, { ahead }: Run): void {
  for (const element of root.children.toReversed()) {
    const [name = "", text] = ["name", "value"].map((key) => element.attributes.get(key));
    if (element.name === `${PREFIX}macro`) ahead.macros.set(name.replace(PREFIX, ""), element);
    if (element.name === `${PREFIX}property` && text !== undefined) ahead.properties.set(name, { text, element });
  }
}

/** A maker's file often only defines the hand, for a robot's file to include and call. */
function refuseUncalledMacros({ macros }: Scope): void {
  const used = new Set([...macros.values()].flatMap(descendants).map(({ name }) => name));
  const makesLinks = (macro: XmlElement): boolean =>
    descendants(macro).some(({ name }) => name === "link" || macros.has(name.slice(PREFIX.length)));
  const outermost = [...macros].filter(([name, macro]) => !used.has(PREFIX + name) && makesLinks(macro));
  const [name, macro] = outermost.at(-1) ?? [];
  if (name === undefined || macro === undefined) return;
  const cause = `the file only defines the macro ${quoteAll(outermost.map(([other]) => other))}, and never calls it`;
  throw new InputError(`${cause}. Add ${exampleCall(name, macro)} after it, or name a file that does.`, macro.place);
}

async function expandChildren(element: XmlElement, cursor: Omit<Cursor, "into">): Promise<Cursor["into"]> {
  const into = { attributes: new Map<string, string>(), children: [] };
  await expandAll(element.children, { ...cursor, into });
  return into;
}

async function fillAttributes(element: XmlElement, site: Site): Promise<Map<string, string>> {
  const attributes = new Map<string, string>();
  for (const [name, value] of element.attributes) attributes.set(name, await substituteText(value, site));
  return attributes;
}

async function expandAll(elements: readonly XmlElement[], outer: Cursor): Promise<void> {
  for (const element of elements) {
    const cursor = { ...outer, depth: outer.depth + 1, place: element.place };
    spend(cursor, 1);
    if (cursor.depth > MAX_DEPTH) {
      throw new InputError(
        `expanding is nested over ${MAX_DEPTH} deep. Look for a macro or file that uses itself.`,
        element.place,
      );
    }
    const name = element.name.slice(PREFIX.length);
    if (!element.name.startsWith(PREFIX)) await plain(element, cursor);
    else await (DIRECTIVES.get(name)?.(element, cursor) ?? callMacro(name, element, cursor));
  }
}

const plain: Directive = async (element, cursor) => {
  const into = { attributes: await fillAttributes(element, cursor), children: [] };
  const text = await substituteText(element.text, cursor);
  await expandAll(element.children, { ...cursor, into });
  cursor.into.children.push({ ...element, ...into, text });
};

const filled = (element: XmlElement, name: string, site: Site): Promise<string> =>
  substituteText(attribute(element, name), site);

function without(element: XmlElement, name: string): XmlElement {
  return { ...element, attributes: new Map([...element.attributes].filter(([key]) => key !== name)) };
}

async function callMacro(name: string, element: XmlElement, cursor: Cursor & Site): Promise<void> {
  const found = findMacro(name, cursor);
  const blocks = await expandChildren(element, cursor);
  const scope = await bindParameters(found, element.attributes, blocks.children, cursor);
  await expandAll(found.macro.children, { ...cursor, scope });
}

const property: Directive = async (element, cursor) => {
  const name = await filled(element, "name", cursor);
  const { attributes } = element;
  const scopes = scopesOut(cursor.scope);
  const reach = attributes.get("scope");
  const target = (reach === "global" ? scopes.at(-1) : scopes.at(reach === "parent" ? 1 : 0)) ?? cursor.scope;
  const text = attributes.get("value") ?? attributes.get("default");
  if (attributes.has("remove")) {
    const removed = isTrue(fromText(await filled(element, "remove", cursor)));
    if (removed)
      for (const owner of [ownerOf(target, "properties", name), cursor.run.ahead]) owner?.properties.delete(name);
  } else if (text === undefined) target.blocks.set(name, { elements: element.children, expanded: false });
  else if (!attributes.has("value") && ownerOf(cursor.scope, "properties", name)) return;
  else if (target === cursor.scope && !/^(false|0)$/i.test(attributes.get("lazy_eval") ?? ""))
    target.properties.set(name, { text, element });
  else target.properties.set(name, { value: fromText(await substitute(text, cursor)) });
};

const include: Directive = async (element, cursor) => {
  spend(cursor, FILE_STEPS);
  const root = await readXml(locate(await filled(element, "filename", cursor), cursor));
  const scope = element.attributes.has("ns") ? openScope(cursor.scope) : cursor.scope;
  if (scope === cursor.scope) lookAhead(root, cursor.run);
  else cursor.scope.namespaces.set(await filled(element, "ns", cursor), scope);
  await expandAll(root.children, { ...cursor, scope });
};

const insertBlock: Directive = async (element, cursor) => {
  const name = await filled(element, "name", cursor);
  const block = ownerOf(cursor.scope, "blocks", name)?.blocks.get(name);
  if (block === undefined) {
    throw new InputError(
      `there is no block ${quote(name)}. ${didYouMean(name, namesIn(cursor.scope, "blocks"))}`,
      element.place,
    );
  }
  if (block.expanded) insertExpanded(block.elements, cursor);
  else await expandAll(block.elements, cursor);
};

/** The elements are shared, not copied, but whoever reads the result visits each use, so each use is paid for. */
function insertExpanded(elements: readonly XmlElement[], cursor: Cursor & Site): void {
  for (const inserted of elements) {
    spend(cursor, 1 + descendants(inserted).length);
    cursor.into.children.push(inserted);
  }
}

function conditional(wanted: boolean): Directive {
  return async (element, cursor) => {
    const value = fromText(await substitute(attribute(element, "value"), cursor));
    if (typeof value === "string") {
      throw new InputError(`the condition is ${quote(value)}. Make it true, false or a number.`, element.place);
    }
    if (isTrue(value) === wanted) await expandAll(element.children, cursor);
  };
}

const DIRECTIVES = new Map(
  Object.entries<Directive>({
    property,
    include,
    insert_block: insertBlock,
    if: conditional(true),
    unless: conditional(false),
    macro: async (element, cursor) => {
      cursor.scope.macros.set((await filled(element, "name", cursor)).replace(PREFIX, ""), element);
    },
    arg: async (element, cursor) => {
      const name = attribute(element, "name");
      if (cursor.run.args.has(name) || !element.attributes.has("default")) return;
      cursor.run.args.set(name, await filled(element, "default", cursor));
    },
    attribute: async (element, cursor) => {
      cursor.into.attributes.set(await filled(element, "name", cursor), await filled(element, "value", cursor));
    },
    element: async (element, cursor) =>
      plain({ ...without(element, "xacro:name"), name: await filled(element, "xacro:name", cursor) }, cursor),
    call: async (element, cursor) =>
      callMacro(await filled(element, "macro", cursor), without(element, "macro"), cursor),
  }),
);
