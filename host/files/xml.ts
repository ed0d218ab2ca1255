// Reads XML into a plain tree that knows its lines. Entities other than XML's own five are refused, never expanded.
import { DOMParser, type Element } from "@xmldom/xmldom";
import { InputError, type Place } from "./input-error.js";
import { lineAt, readText } from "./text.js";
import { parseNumber, parseNumbers } from "./words.js";

const MAX_XML_BYTES = 64 * 2 ** 20;
export const MAX_XML_DEPTH = 200;
export const MAX_XML_ELEMENTS = 200_000;

export interface XmlElement {
  /** With its prefix, if it has one. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** The text directly inside it, trimmed. */
  readonly text: string;
  readonly place: Place;
}

export async function readXml(path: string): Promise<XmlElement> {
  return parseXml(await readText(path, MAX_XML_BYTES), path);
}

export function parseXml(text: string, file: string): XmlElement {
  if (text.trim() === "") throw new InputError("the file is empty. Check that it was saved.", { file });
  const source = withoutRemarks(text);
  checkSize(source, file);
  // Robot files often use a prefix that they never declare.
  const prefixes = Array.from(source.matchAll(/[<\s]([A-Za-z_][\w.-]*):[A-Za-z_]/g), (match) => match[1]);
  const xmlns = Object.fromEntries(prefixes.map((prefix) => [prefix, `urn:${prefix}`]));
  let problem: InputError | undefined;
  const onError = (_level: string, message: string, context: { locator?: { lineNumber?: number } }): never => {
    const remedy = /entity/i.test(message) ? "Entities are not expanded: write the value in place." : "Mend it here.";
    const line = Math.max(1, context.locator?.lineNumber ?? 1);
    problem ??= new InputError(`this is not well-formed XML (${message.slice(0, 120)}). ${remedy}`, { file, line });
    throw problem;
  };
  try {
    const document = new DOMParser({ onError, xmlns }).parseFromString(source, "text/xml");
    return toTree(document.documentElement as Element, file);
  } catch (error) {
    throw problem ?? error;
  }
}

/** ROS reads a declaration after blank lines and "--" within a comment, so users' files have both. Lines are kept. */
function withoutRemarks(text: string): string {
  const remark = /<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)/g;
  return text.replace(remark, (found) => {
    if (found.startsWith("<![")) return found.slice(9, -3).replace(/[<&>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
    return found.replace(/[^\n]+/g, "");
  });
}

function checkSize(source: string, file: string): void {
  let depth = 0;
  let elements = 0;
  for (const { 0: mark, index } of source.matchAll(/<[/!]?|\/>/g)) {
    if (mark === "</" || mark === "/>") depth--;
    if (mark !== "<") continue;
    if (++depth <= MAX_XML_DEPTH && ++elements <= MAX_XML_ELEMENTS) continue;
    const cause =
      depth > MAX_XML_DEPTH ? `is nested over ${MAX_XML_DEPTH} deep` : `has over ${MAX_XML_ELEMENTS} elements`;
    throw new InputError(`the file ${cause}. Simplify it.`, { file, line: lineAt(source, index) });
  }
}

function toTree(element: Element, file: string): XmlElement {
  const children: XmlElement[] = [];
  let text = "";
  for (let node = element.firstChild; node !== null; node = node.nextSibling) {
    if (node.nodeType === node.ELEMENT_NODE) children.push(toTree(node as Element, file));
    else text += node.nodeValue ?? "";
  }
  const attributes = new Map(Array.from(element.attributes, ({ name, value }) => [name, value]));
  return { name: element.tagName, attributes, children, text: text.trim(), place: { file, line: element.lineNumber } };
}

export function children(element: XmlElement | undefined, name: string): XmlElement[] {
  return element?.children.filter((candidate) => candidate.name === name) ?? [];
}

export function child(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((candidate) => candidate.name === name);
}

export function requiredChild(element: XmlElement, name: string): XmlElement {
  const found = child(element, name);
  if (found === undefined) throw new InputError(`<${element.name}> has no <${name}>. Add one.`, element.place);
  return found;
}

/** Every element below this one, in the file's order. */
export const descendants = (element: XmlElement): XmlElement[] =>
  element.children.flatMap((inner) => [inner, ...descendants(inner)]);

export function attribute(element: XmlElement, name: string): string {
  const value = element.attributes.get(name);
  if (value === undefined) throw new InputError(`<${element.name}> has no "${name}". Add it.`, element.place);
  return value;
}

/** With no `fallback`, the attribute is required. */
export function numberAttribute(element: XmlElement, name: string, fallback?: number): number {
  if (fallback !== undefined && !element.attributes.has(name)) return fallback;
  return parseNumber(attribute(element, name), `<${element.name} ${name}>`, element.place);
}

/** The numbers that are an element's text. */
export function textNumbers(element: XmlElement, count?: number): number[] {
  return parseNumbers(element.text, `<${element.name}>`, element.place, count);
}

/** XML has no way to write most control characters. A parser would turn the other three into spaces. */
export function escapeXml(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ufffd\u{10000}-\u{10ffff}]/gu, "\ufffd")
    .replace(/[&<>"\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
