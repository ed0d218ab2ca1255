// Sets one value in YAML or JSON text by the least edit, so that its comments and layout stay as their author left them.
import { isCollection, isMap, isPair, isScalar, type Pair, parseDocument, type ParsedNode, type YAMLMap } from "yaml";

type Value = string | number;
type Entry = Pair<ParsedNode, ParsedNode | null>;

const INDENT = "  ";
const PLAIN_KEY = /^(?!(null|true|false)$)[a-z_][\w-]*$/i;

const splice = (text: string, [from, to]: readonly number[], put: string): string =>
  text.slice(0, from) + put + text.slice(to);

const keyText = (key: string, json: boolean): string => (!json && PLAIN_KEY.test(key) ? key : JSON.stringify(key));

function flowEntry([key, ...rest]: readonly string[], value: Value, json: boolean): string {
  return `${keyText(key, json)}: ${rest.length > 0 ? `{ ${flowEntry(rest, value, json)} }` : JSON.stringify(value)}`;
}

/** Each line starts with its line break. */
function blockEntry([key, ...rest]: readonly string[], value: Value, indent: string): string {
  const content = rest.length > 0 ? blockEntry(rest, value, indent + INDENT) : ` ${JSON.stringify(value)}`;
  return `\n${indent}${keyText(key, false)}:${content}`;
}

/** Where a node's last value ends. A block's own range may take in the comments that follow it. */
function contentEnd(node: ParsedNode | Entry): number {
  if (isPair(node)) return contentEnd(node.value ?? node.key);
  return isCollection(node) && !node.flow ? contentEnd(node.items[node.items.length - 1]) : node.range[1];
}

/** Adds lines below an entry, `deeper` than its key. */
function addBelow(text: string, entry: Entry, deeper: string, path: readonly string[], value: Value): string {
  const [start] = entry.key.range;
  const indent = " ".repeat(start - text.lastIndexOf("\n", start) - 1) + deeper;
  const lineEnd = `${text}\n`.indexOf("\n", contentEnd(entry) - 1);
  return splice(text, [lineEnd, lineEnd], blockEntry(path, value, indent));
}

function setIn(text: string, map: YAMLMap.Parsed, path: readonly string[], value: Value, json: boolean): string {
  const [key, ...rest] = path;
  const entry = map.items.find((item) => isScalar(item.key) && item.key.source === key);
  if (entry === undefined) {
    const last = map.items.at(-1);
    if (last && !map.flow) return addBelow(text, last, "", path, value);
    const end = last ? contentEnd(last) : map.range[0] + 1;
    return splice(text, [end, end], `${last ? ", " : ""}${flowEntry(path, value, json)}`);
  }
  const node = entry.value;
  if (isMap(node) && rest.length > 0) return setIn(text, node, rest, value, json);
  if (node === null) return text;
  if (rest.length === 0) return splice(text, node.range, JSON.stringify(value));
  const isBlank = node.range[0] === node.range[1];
  if (isBlank && !map.flow) return addBelow(text, entry, INDENT, rest, value);
  return splice(text, node.range, `{ ${flowEntry(rest, value, json)} }`);
}

/** The text has `\n` line ends. An alias on the path is replaced, so the caller checks what the result means. */
export function setInYaml(text: string, path: readonly string[], value: Value): string {
  const { contents } = parseDocument(text, { schema: "failsafe" });
  return isMap(contents) ? setIn(text, contents, path, value, contents.flow === true) : text;
}
