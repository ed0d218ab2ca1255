// Versioned JSON files that load with nothing lost, and are written whole or not at all.
import { at, InputError, type Place } from "../../files/input-error.js";
import { replaceFile } from "../../files/replace.js";
import { lineAt, readText } from "../../files/text.js";
import { quote } from "../../files/words.js";
import { asNumber, field, MAX_YAML_BYTES, MAX_YAML_DEPTH, parseYaml, type YamlNode } from "../../files/yaml.js";
import type { Reader } from "../../model/hand-file/values.js";

export interface Format<Content> {
  /** The file's `format`. */
  readonly name: string;
  readonly version: number;
  /** Reads the keys other than `format` and `version`. */
  readonly read: Reader<Content>;
}

export async function loadStored<Content>(path: string, format: Format<Content>): Promise<Content> {
  return parseStored(await readText(path), path, format);
}

export function parseStored<Content>(text: string, file: string, format: Format<Content>): Content {
  const root = toNode(parseJson(text, file), "", { file }, 0);
  try {
    return readVersioned(root, format);
  } catch (error) {
    if (!(error instanceof InputError) || text.length > MAX_YAML_BYTES) throw error;
    throw withLine(error, () => readVersioned(parseYaml(text, file), format));
  }
}

/** The parser that knows lines is far slower, so it is used only to find an error again. */
function withLine(error: InputError, readAgain: () => unknown): InputError {
  const cause = error.message.slice(at(error.place, "").length);
  try {
    readAgain();
  } catch (placed) {
    if (placed instanceof InputError && placed.message.endsWith(cause)) return placed;
  }
  return error;
}

/** Content that would not load again is refused, and the file stays as it was. */
export async function saveStored<Content>(path: string, format: Format<Content>, content: object): Promise<void> {
  const value = { format: format.name, version: format.version, ...content };
  readVersioned(toNode(value, "", { file: path }, 0), format);
  await replaceFile(path, `${toJson(value, "")}\n`);
}

function parseJson(text: string, file: string): unknown {
  if (text.trim() === "") throw new InputError("the file is empty. Check that it was saved.", { file });
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const end = text.trimEnd().length;
    const position = /end of JSON/.test(message) ? end : Number(/at position (\d+)/.exec(message)?.[1]);
    const place = Number.isNaN(position) ? { file } : { file, line: lineAt(text, Math.min(position, end)) };
    if (position >= end) throw new InputError("the file is cut off here. Copy or save it again.", place);
    throw new InputError(`this is not valid JSON (${message.replace(/\s+/g, " ")}). Mend it.`, place);
  }
}

function readVersioned<Content>(root: YamlNode, { name, version, read }: Format<Content>): Content {
  if (!(root.value instanceof Map) || root.value.get("format")?.value !== name) {
    throw new InputError(
      `the file does not have the format ${quote(name)}. Check that it is the right file.`,
      root.place,
    );
  }
  const node = field(root, "version");
  const found = asNumber(node);
  if (found !== version) {
    const remedy = found > version ? "It is from a newer Knuckle: upgrade to read it." : "Write the file again.";
    throw new InputError(
      `the file is version ${found}, but this Knuckle reads version ${version}. ${remedy}`,
      node.place,
    );
  }
  return read({ ...root, value: new Map([...root.value].filter(([key]) => key !== "format" && key !== "version")) });
}

const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;
const isList = (value: object): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
const entriesOf = (value: object): [string, unknown][] =>
  Object.entries(value).filter(([, item]) => item !== undefined);

/** `JSON.stringify` would drop the sign of -0, and turn NaN into null. */
function scalarJson(value: unknown): string {
  if (typeof value !== "number") return JSON.stringify(value ?? null);
  return Object.is(value, -0) ? "-0" : String(value);
}

function toNode(value: unknown, key: string, place: Place, depth: number): YamlNode {
  if (depth > MAX_YAML_DEPTH)
    throw new InputError(`the file is nested over ${MAX_YAML_DEPTH} deep. Flatten it.`, place);
  if (value === null || typeof value === "string") return { place, key, value };
  if (!isNested(value)) return { place, key, value: scalarJson(value) };
  if (isList(value)) return { place, key, value: Array.from(value, (item) => toNode(item, key, place, depth + 1)) };
  const entries = entriesOf(value).map(([name, item]) => [name, toNode(item, name, place, depth + 1)] as const);
  return { place, key, value: new Map(entries) };
}

/** A list or a mapping of plain values stands on one line. */
function toJson(value: unknown, indent: string): string {
  if (!isNested(value)) return scalarJson(value);
  const inner = `${indent}  `;
  const [open, close] = isList(value) ? "[]" : "{}";
  const items = isList(value)
    ? Array.from(value, (item) => toJson(item, inner))
    : entriesOf(value).map(([key, item]) => `${JSON.stringify(key)}: ${toJson(item, inner)}`);
  if (!Object.values(value).some(isNested)) return `${open}${items.join(", ")}${close}`;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
