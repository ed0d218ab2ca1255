// Python's operators and methods, as far as robot descriptions use them.
import { didYouMean, quote, splitWords } from "../../../files/words.js";
import { clamp } from "../../../math/scalar.js";
import {
  bounded,
  ExpressionError,
  isDict,
  isList,
  isNumeric,
  itemsOf,
  MAX_VALUE_LENGTH,
  toFloat,
  toInteger,
  toText,
  type Value,
} from "./values.js";

export function equal(a: Value, b: Value): boolean {
  if (isNumeric(a) && isNumeric(b)) return Number(a) === Number(b);
  if (isList(a) && isList(b)) return toText(a) === toText(b);
  return a === b;
}

/** Two ints give an int wherever the result is whole. */
function arithmetic(operate: (a: number, b: number) => number): (a: Value, b: Value) => Value {
  return (a, b) => {
    const result = operate(toFloat(a), toFloat(b));
    return typeof a !== "number" && typeof b !== "number" && Number.isInteger(result) ? toInteger(result) : result;
  };
}

function divide(a: number, b: number): number {
  if (b === 0) throw new ExpressionError("it divides by zero");
  return a / b;
}

function add(a: Value, b: Value): Value {
  if (typeof a === "string" && typeof b === "string") return bounded(a + b);
  return isList(a) && isList(b) ? bounded([...a, ...b]) : arithmetic((x, y) => x + y)(a, b);
}

function repeat(items: readonly Value[], times: Value): Value {
  const length = clamp(items.length * toFloat(times), 0, MAX_VALUE_LENGTH + 1);
  return bounded(Array.from({ length }, (_, at) => items[at % items.length]));
}

function contains(item: Value, whole: Value): boolean {
  if (typeof whole === "string" || isDict(whole))
    return isDict(whole) ? whole.has(toText(item)) : whole.includes(toText(item));
  return itemsOf(whole).some((other) => equal(item, other));
}

export const BINARY: Record<string, (a: Value, b: Value) => Value> = {
  "+": add,
  "-": (a, b) => (isList(a) ? a.filter((item) => !contains(item, b)) : arithmetic((x, y) => x - y)(a, b)),
  "*": (a, b) => (isList(a) ? repeat(a, b) : isList(b) ? repeat(b, a) : arithmetic((x, y) => x * y)(a, b)),
  "/": (a, b) => divide(toFloat(a), toFloat(b)),
  "//": arithmetic((a, b) => Math.floor(divide(a, b))),
  "%": arithmetic((a, b) => a - b * Math.floor(divide(a, b))),
  "**": arithmetic(Math.pow),
  "==": equal,
  "!=": (a, b) => !equal(a, b),
  is: equal,
  "is not": (a, b) => !equal(a, b),
  "<": (a, b) => toFloat(a) < toFloat(b),
  "<=": (a, b) => toFloat(a) <= toFloat(b),
  ">": (a, b) => toFloat(a) > toFloat(b),
  ">=": (a, b) => toFloat(a) >= toFloat(b),
  in: contains,
  "not in": (a, b) => !contains(a, b),
};

export function index(whole: Value, key: Value): Value {
  const found = isDict(whole) ? whole.get(toText(key)) : itemsOf(whole).at(toFloat(key));
  if (found !== undefined) return found;
  const hint = isDict(whole) ? ` (${didYouMean(toText(key), [...whole.keys()])})` : "";
  throw new ExpressionError(`there is no item ${quote(toText(key))}${hint}`);
}

export function slice(whole: Value, start: Value, end: Value): Value {
  const [from, to] = [start, end].map((bound) => (bound === null ? undefined : toFloat(bound)));
  return (typeof whole === "string" ? whole : itemsOf(whole)).slice(from, to);
}

/** What `value.name` means: a dictionary's item, or a method. */
export function member(value: Value, name: string): Value {
  if (isDict(value) && value.has(name)) return index(value, name);
  const methods = isDict(value) ? dictMethods(value) : typeof value === "string" ? textMethods(value) : {};
  return index(new Map([...(isDict(value) ? value : []), ...Object.entries(methods)]), name);
}

function dictMethods(dict: ReadonlyMap<string, Value>): Record<string, Value> {
  return {
    get: (key, fallback = null) => dict.get(toText(key)) ?? fallback,
    items: () => [...dict],
    keys: () => [...dict.keys()],
    values: () => [...dict.values()],
  };
}

function textMethods(text: string): Record<string, Value> {
  return {
    lower: () => text.toLowerCase(),
    upper: () => text.toUpperCase(),
    join: (items) =>
      itemsOf(items).reduce<string>((all, item, at) => bounded(all + (at > 0 ? text : "") + toText(item)), ""),
    strip: () => text.trim(),
    split: (separator = null) => (separator === null ? splitWords(text) : text.split(toText(separator))),
    startswith: (start) => text.startsWith(toText(start)),
    endswith: (end) => text.endsWith(toText(end)),
    replace: (from, to) => text.split(toText(from)).reduce((joined, part) => bounded(joined + toText(to) + part)),
  };
}
