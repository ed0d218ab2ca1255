// The names that a xacro file has defined at some point in it.
import type { XmlElement } from "../../../files/xml.js";
import type { Value } from "./values.js";

/** A property's text is evaluated when it is first used, so it may name properties that come after it. */
export type Property =
  { readonly value: Value } | { readonly text: string; readonly element: XmlElement; busy?: boolean };

/** Elements to insert. A macro's blocks are expanded by its caller, and a property's where they are inserted. */
export interface Block {
  readonly elements: readonly XmlElement[];
  readonly expanded: boolean;
}

/** A macro call, or an include with a namespace, opens a scope within its caller's. */
export interface Scope {
  readonly parent?: Scope;
  readonly properties: Map<string, Property>;
  readonly blocks: Map<string, Block>;
  readonly macros: Map<string, XmlElement>;
  readonly namespaces: Map<string, Scope>;
}

export function openScope(parent?: Scope): Scope {
  return { parent, properties: new Map(), blocks: new Map(), macros: new Map(), namespaces: new Map() };
}

/** The scope and those around it, from the inside out. */
export const scopesOut = (scope: Scope): Scope[] => (scope.parent ? [scope, ...scopesOut(scope.parent)] : [scope]);

type Table = "properties" | "blocks" | "macros" | "namespaces";

/** The nearest scope that defines `name`. */
export function ownerOf(scope: Scope | undefined, table: Table, name: string): Scope | undefined {
  return scope === undefined || scope[table].has(name) ? scope : ownerOf(scope.parent, table, name);
}

export const namesIn = (scope: Scope, table: Table): string[] =>
  scopesOut(scope).flatMap((owner) => [...owner[table].keys()]);

/** Takes a definition that has not been reached yet into the outermost scope, and says whether there was one. */
export function definedLater(scope: Scope, ahead: Scope, table: "macros" | "properties", name: string): boolean {
  const outermost = scopesOut(scope).at(-1) ?? scope;
  const [macro, property] = [ahead.macros.get(name), ahead.properties.get(name)];
  if (table === "macros" && macro) outermost.macros.set(name, macro);
  if (table === "properties" && property) outermost.properties.set(name, property);
  return ahead[table].delete(name);
}
