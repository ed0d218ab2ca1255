// Fills in the `${expression}` and `$(command)` parts of a xacro file's text.
import { dirname, resolve } from "node:path";
import { InputError, type Place } from "../../../files/input-error.js";
import { findResource, type Packages } from "../../../files/paths.js";
import { didYouMean, quote, splitWords, toNumber } from "../../../files/words.js";
import { asText, readYaml, type YamlNode } from "../../../files/yaml.js";
import { BUILT_INS, tokenize } from "./built-ins.js";
import { evaluate } from "./expression.js";
import { definedLater, namesIn, openScope, ownerOf, type Scope } from "./scope.js";
import { bounded, ExpressionError, fromText, toFloat, toText, type Value } from "./values.js";

const MAX_XACRO_STEPS = 300_000;
/** Reading a file counts as this many steps. */
export const FILE_STEPS = 100;
/** Text counts as one step for each run of this many characters. */
const STEP_LENGTH = 100;

/** An escaped dollar, an expression, or a command, which may hold expressions. */
const PART = /\$(\$+[{(])|\$\{([^}]*)(\}?)|\$\((eval\s[^]*(?=\)$)|(?:\$\{[^}]*\}|[^)])*)(\)?)/g;

/** What one expansion shares. */
export interface Run {
  readonly packages: Packages;
  readonly args: Map<string, string>;
  /** The macros and properties at the top of the files opened so far, for a use that comes before them. */
  readonly ahead: Scope;
  steps: number;
}

export interface Site {
  readonly run: Run;
  readonly scope: Scope;
  readonly place: Place;
}

export function spend({ run, place }: Site, steps: number): void {
  run.steps += steps;
  if (run.steps <= MAX_XACRO_STEPS) return;
  throw new InputError(
    `expanding takes over ${MAX_XACRO_STEPS} steps. Look for a macro that never stops calling itself.`,
    place,
  );
}

/** A file that the xacro file names. */
export const locate = (path: string, { run, place }: Site): string =>
  findResource(path, dirname(place.file), run.packages, place);

/** Text that is a single expression gives its value, of whatever type. */
export async function substitute(text: string, site: Site): Promise<Value> {
  return explained(text, site, async () => {
    const parts: Value[] = [];
    let end = 0;
    for (const match of text.matchAll(PART)) {
      const [whole, escaped, expression, closed, command, commandClosed] = match;
      parts.push(text.slice(end, match.index));
      end = match.index + whole.length;
      if (escaped !== undefined) parts.push(escaped);
      else if (!closed && !commandClosed) throw new ExpressionError("a bracket is never closed");
      else if (expression !== undefined) parts.push(await evaluateAt(await substituteText(expression, site), site));
      else parts.push(await runCommand(await substituteText(command, site), site));
    }
    const filled = [...parts, text.slice(end)].filter((part) => part !== "");
    return filled.length === 1
      ? filled[0]
      : filled.reduce<string>((joined, part) => bounded(joined + toText(part)), "");
  });
}

export async function substituteText(text: string, site: Site): Promise<string> {
  const filled = text.includes("$")
    ? await explained(text, site, async () => toText(await substitute(text, site)))
    : text;
  spend(site, filled.length / STEP_LENGTH);
  return filled;
}

async function explained<Result>(text: string, { place }: Site, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    const remedy = "Mend it, or expand the file with ROS's xacro and give the URDF.";
    throw new InputError(`cannot work out ${quote(text)}: ${error.message}. ${remedy}`, place);
  }
}

function evaluateAt(expression: string, site: Site): Promise<Value> {
  spend(site, 1 + expression.length / STEP_LENGTH);
  return evaluate(expression, { lookUp: (name) => lookUp(name, site), spend: (steps) => spend(site, steps) });
}

export async function lookUp(name: string, site: Site): Promise<Value> {
  const owner = ownerOf(site.scope, "properties", name);
  if (owner) return propertyValue(name, { ...site, scope: owner });
  const namespace = ownerOf(site.scope, "namespaces", name)?.namespaces.get(name);
  if (namespace) {
    const values = new Map<string, Value>();
    for (const inner of namespace.properties.keys())
      values.set(inner, await lookUp(inner, { ...site, scope: namespace }));
    return values;
  }
  const value = BUILT_INS.has(name) ? BUILT_INS.get(name) : xacroFunction(name, site);
  if (value !== undefined) return value;
  if (definedLater(site.scope, site.run.ahead, "properties", name)) return lookUp(name, site);
  throw new InputError(
    `${quote(name)} is not defined. ${didYouMean(name, [...namesIn(site.scope, "properties"), "pi"])}`,
    site.place,
  );
}

async function propertyValue(name: string, site: Site): Promise<Value> {
  const property = site.scope.properties.get(name) ?? { value: null };
  if ("value" in property) return property.value;
  const { place } = property.element;
  if (property.busy) throw new InputError(`${quote(name)} is defined by itself. Break the loop.`, place);
  property.busy = true;
  const value = fromText(await substitute(property.text, { ...site, place }));
  site.scope.properties.set(name, { value });
  return value;
}

function xacroFunction(name: string, site: Site): Value | undefined {
  const functions = new Map<string, Value>([
    ["arg", async (argument) => fromText(await runCommand(`arg ${toText(argument)}`, site))],
    ["tokenize", tokenize],
    ["dotify", (dictionary) => dictionary],
    ["load_yaml", (path) => loadYaml(toText(path), site)],
    ...["message", "warning", "error", "print_location"].map((quiet): [string, Value] => [quiet, () => ""]),
    [
      "fatal",
      (...words) =>
        Promise.reject(new InputError(`the file stops itself: ${quote(words.map(toText).join(" "))}`, site.place)),
    ],
  ]);
  return name === "xacro" ? functions : functions.get(name);
}

async function loadYaml(path: string, site: Site): Promise<Value> {
  spend(site, FILE_STEPS);
  return fromYaml(await readYaml(locate(path, site), { expressions: true }), site);
}

/** As in ROS, a value with a unit's tag is an expression that knows Python's names, and none of the file's. */
async function fromYaml({ value, unit, place }: YamlNode, site: Site): Promise<Value> {
  if (unit !== undefined) {
    const text = asText({ value, place, key: "a value with a unit" });
    const bare = { run: { ...site.run, ahead: openScope() }, scope: openScope(), place };
    const number = toNumber(text) ?? (await explained(text, bare, async () => toFloat(await evaluateAt(text, bare))));
    site.run.steps = bare.run.steps;
    return number * unit;
  }
  if (typeof value === "string" || value === null) return fromText(value);
  const entries: [string, Value][] = [];
  for (const [key, node] of value.entries()) entries.push([String(key), await fromYaml(node, site)]);
  return Array.isArray(value) ? entries.map(([, item]) => item) : new Map(entries);
}

async function runCommand(command: string, site: Site): Promise<string> {
  const [verb, name = "", ...rest] = splitWords(command);
  const required = (value: string | undefined, remedy: string): string => {
    if (value === undefined) throw new InputError(`${quote(`$(${command})`)} has no value. ${remedy}`, site.place);
    return value;
  };
  const variable = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
  switch (verb) {
    case "find":
    case "find-pkg-share":
      // The package is looked for only once a file in it is needed, so that one for looks alone may be missing.
      return `package://${name}`;
    case "arg":
      return required(site.run.args.get(name), `Give it a default, or set "args: { ${name}: VALUE }" in a hand file.`);
    case "env":
      return required(variable, "Set that environment variable.");
    case "optenv":
      return variable ?? rest.join(" ");
    case "dirname":
      return resolve(dirname(site.place.file));
    case "cwd":
      return process.cwd();
    case "eval":
      return toText(await evaluateAt(command.trim().slice(verb.length), site));
    default:
      return required(undefined, "Use find, arg, env, optenv, dirname, cwd or eval.");
  }
}
