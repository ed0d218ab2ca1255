// Finds a xacro macro, and binds a call's attributes and blocks to its parameters.
import { InputError } from "../../../files/input-error.js";
import { didYouMean, quote } from "../../../files/words.js";
import type { XmlElement } from "../../../files/xml.js";
import { definedLater, namesIn, openScope, ownerOf, type Scope } from "./scope.js";
import { lookUp, type Site, substitute } from "./substitute.js";
import { fromText, type Value } from "./values.js";

/** The stars of a block, the name, a `^` that takes the caller's value, and a default. */
const PARAMETER = /(\*{0,2})([^\s:=]+)(?:\s*:?=(\^\|?)?((?:'[^']*'|"[^"]*"|\$\{[^}]*\}|\$\([^)]*\)|\S)*))?/g;

/** The macro, and the scope that its body runs in: the caller's, or that of the namespace in its name. */
export function findMacro(name: string, { run, scope, place }: Site): { macro: XmlElement; home: Scope } {
  if (!ownerOf(scope, "macros", name)) definedLater(scope, run.ahead, "macros", name);
  const path = ownerOf(scope, "macros", name) ? [name] : name.split(".");
  const last = path.pop() ?? "";
  const home = path.reduce<Scope | undefined>(
    (outer, part) => ownerOf(outer, "namespaces", part)?.namespaces.get(part),
    scope,
  );
  const macro = ownerOf(home, "macros", last)?.macros.get(last);
  if (macro && home) return { macro, home: home === scope ? scope : { ...home, parent: scope } };
  throw new InputError(`there is no macro ${quote(name)}. ${didYouMean(name, namesIn(scope, "macros"))}`, place);
}

/** How a file would call the macro, with the parameters that have no default. */
export function exampleCall(name: string, macro: XmlElement): string {
  const parameters = [...(macro.attributes.get("params") ?? "").matchAll(PARAMETER)];
  const needed = parameters.filter(([whole, stars]) => !stars && !whole.includes("="));
  const opening = `xacro:${name}${needed.map(([, , parameter]) => ` ${parameter}="…"`).join("")}`;
  const blocks = parameters.filter(([, stars]) => stars).map(([, , block]) => `<${block} …/>`);
  return blocks.length === 0 ? `<${opening}/>` : `<${opening}>${blocks.join("")}</xacro:${name}>`;
}

/** `blocks` are the call's children, already expanded. */
export async function bindParameters(
  { macro, home }: ReturnType<typeof findMacro>,
  attributes: ReadonlyMap<string, string>,
  blocks: readonly XmlElement[],
  site: Site,
): Promise<Scope> {
  const scope = openScope(home);
  const parameters = [...(macro.attributes.get("params") ?? "").matchAll(PARAMETER)];
  const problem = (cause: string): InputError =>
    new InputError(`macro ${quote(macro.attributes.get("name") ?? "")} ${cause}`, site.place);
  const names = parameters.filter(([, stars]) => !stars).map(([, , name]) => name);
  for (const name of attributes.keys()) {
    if (!names.includes(name) && !name.startsWith("xmlns"))
      throw problem(`has no parameter ${quote(name)}. ${didYouMean(name, names)}`);
  }
  const unused = [...blocks];
  for (const [, stars, name, caret, fallback] of parameters) {
    if (stars) {
      const block = unused.shift();
      if (block === undefined) throw problem(`needs the block ${quote(name)}. Put an element inside the call.`);
      scope.blocks.set(name, { elements: stars === "*" ? [block] : block.children, expanded: true });
      continue;
    }
    const text = attributes.get(name);
    const inherited =
      text === undefined && caret !== undefined && ownerOf(site.scope, "properties", name) !== undefined;
    const written = text ?? (caret === "^" ? undefined : fallback);
    let value: Value;
    if (inherited) value = await lookUp(name, site);
    else if (written === undefined) throw problem(`needs the parameter ${quote(name)}. Add it to the call.`);
    else value = fromText(await substitute(written, site));
    scope.properties.set(name, { value });
  }
  if (unused.length > 0) throw problem(`takes no block for <${unused[0].name}>. Move it out of the call.`);
  return scope;
}
