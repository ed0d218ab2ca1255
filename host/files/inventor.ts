// The syntax that ASCII Open Inventor and VRML share: nested nodes with named fields.
import { InputError, type Place } from "./input-error.js";
import { MAX_SCENE_DEPTH } from "./meshes/soup.js";
import { decodeAscii, readBytes } from "./text.js";
import { quote, toNumber } from "./words.js";

export interface InventorNode {
  readonly type: string;
  /** Each field's values, flat. Of a field given twice, the later holds. */
  readonly fields: ReadonlyMap<string, readonly (number | string)[]>;
  /** With the nodes that are values of its fields. */
  readonly children: readonly InventorNode[];
  readonly place: Place;
}

export interface InventorFile {
  /** In VRML 2 a transform holds the nodes that it moves. Before that, it moved the nodes after it. */
  readonly vrml2: boolean;
  readonly nodes: readonly InventorNode[];
}

interface Token {
  readonly text: string;
  readonly line: number;
}

export async function readInventor(file: string): Promise<InventorFile> {
  const text = decodeAscii(await readBytes(file));
  const header = /^\s*#(?:Inventor V[\d.]+ ascii|VRML V1\.0 ascii|(VRML V2\.0 utf8))/i.exec(text);
  if (header === null)
    throw new InputError("this is not ASCII Inventor or VRML. Convert it to one of them, or to STL.", {
      file,
      line: 1,
    });
  return { vrml2: header[1] !== undefined, nodes: parseNodes(tokenize(text), file) };
}

/** Brackets and commas only group values, so they count as space. */
function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (const [token] of text.matchAll(/\n|#.*|"(?:[^"\\]|\\[^])*"|[{}]|[^\s,[\]()|{}#"]+/g)) {
    if (token === "\n") line++;
    else if (!token.startsWith("#")) tokens.push({ text: token, line });
  }
  return tokens;
}

function parseNodes(tokens: readonly Token[], file: string): readonly InventorNode[] {
  const defined = new Map<string, InventorNode>();
  let next = 0;
  const take = (): string => tokens.at(next++)?.text ?? "";

  function parseBody(type: string, place: Place, depth: number): InventorNode {
    const fields = new Map<string, (number | string)[]>();
    const children: InventorNode[] = [];
    let values: (number | string)[] = [];
    while (next < tokens.length) {
      const { text, line } = tokens[next];
      if (text === "DEF" || text === "USE" || tokens.at(next + 1)?.text === "{") {
        children.push(parseNode({ file, line }, depth + 1));
        continue;
      }
      next++;
      if (text === "}" && depth > 0) return { type, fields, children, place };
      // Field names start in lower case, and the words that are values do not. A file's name may go unquoted.
      if (/^[a-z]\w*$/.test(text)) fields.set(text, (values = []));
      else values.push(toNumber(text) ?? text.replace(/^"|"$/g, ""));
    }
    if (depth > 0)
      throw new InputError(`${quote(type)} is never closed, so the file may be cut short. Add its "}".`, place);
    return { type, fields, children, place };
  }

  function parseNode(place: Place, depth: number): InventorNode {
    if (depth > MAX_SCENE_DEPTH)
      throw new InputError(`the scene is nested over ${MAX_SCENE_DEPTH} deep. Flatten it.`, place);
    const word = take();
    if (word !== "DEF" && word !== "USE") {
      take();
      return parseBody(word, place, depth);
    }
    const name = take();
    const node = word === "DEF" ? parseNode(place, depth + 1) : defined.get(name);
    if (node === undefined) throw new InputError(`${quote(name)} is used before its DEF. Define it first.`, place);
    defined.set(name, node);
    return node;
  }

  return parseBody("", { file }, 0).children;
}

/** A field of numbers. With a `fallback`, it must have as many as that. */
export function numbersOf(node: InventorNode, name: string, fallback?: readonly number[]): readonly number[] {
  const values = node.fields.get(name) ?? fallback ?? [];
  const fits = fallback === undefined || values.length === fallback.length;
  if (fits && values.every((value) => typeof value === "number")) return values;
  throw new InputError(
    `"${name}" of this ${node.type} must be ${fallback?.length ?? "only"} numbers. Mend it.`,
    node.place,
  );
}
