// Python's operators, functions and methods, as far as robot descriptions use them.
import { didYouMean, quote, splitWords } from "../../../files/words.js";
import {
  bounded,
  ExpressionError,
  fromText,
  isDict,
  isList,
  isNumeric,
  isTrue,
  itemsOf,
  toFloat,
  toText,
  type Value,
} from "./values.js";

function equal(a: Value, b: Value): boolean {
  if (isNumeric(a) && isNumeric(b)) return Number(a) === Number(b);
  if (isList(a) && isList(b)) return toText(a) === toText(b);
  return a === b;
}

function toInteger(value: number): bigint {
  if (!Number.isFinite(value)) throw new ExpressionError("a result is not finite");
  return bounded(BigInt(Math.trunc(value)));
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

function contains(item: Value, whole: Value): boolean {
  if (typeof whole === "string" || isDict(whole))
    return isDict(whole) ? whole.has(toText(item)) : whole.includes(toText(item));
  return itemsOf(whole).some((other) => equal(item, other));
}

export const BINARY: Record<string, (a: Value, b: Value) => Value> = {
  "+": add,
  "-": arithmetic((a, b) => a - b),
  "*": arithmetic((a, b) => a * b),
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
    keys: () => [...dict.keys()],
    values: () => [...dict.values()],
  };
}

function textMethods(text: string): Record<string, Value> {
  return {
    lower: () => text.toLowerCase(),
    upper: () => text.toUpperCase(),
    strip: () => text.trim(),
    split: (separator = null) => (separator === null ? splitWords(text) : text.split(toText(separator))),
    startswith: (start) => text.startsWith(toText(start)),
    endswith: (end) => text.endsWith(toText(end)),
    replace: (from, to) => text.split(toText(from)).reduce((joined, part) => bounded(joined + toText(to) + part)),
  };
}

/** Python rounds a half to the even side. */
function round(value: Value, digits: Value = null): Value {
  const scaled = toFloat(value) * 10 ** toFloat(digits ?? 0);
  const whole = Math.abs(scaled % 1) === 0.5 ? 2 * Math.round(scaled / 2) : Math.round(scaled);
  return digits === null ? toInteger(whole) : whole / 10 ** toFloat(digits);
}

function extreme(sign: number): Value {
  return (...args) => {
    const items = args.length === 1 ? itemsOf(args[0]) : args;
    if (items.length === 0) throw new ExpressionError("an empty list has no least or greatest item");
    return items.reduce((best, item) => (sign * toFloat(item) > sign * toFloat(best) ? item : best));
  };
}

const FLOAT_FUNCTIONS = [
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "atan2",
  "sqrt",
  "exp",
  "log10",
  "pow",
  "hypot",
] as const;

const MATH = new Map<string, Value>([
  ...FLOAT_FUNCTIONS.map((name): [string, Value] => [
    name,
    (...args) => (Math[name] as (...values: number[]) => number)(...args.map(toFloat)),
  ]),
  ...Object.entries<Value>({
    pi: Math.PI,
    tau: 2 * Math.PI,
    e: Math.E,
    inf: Infinity,
    log: (value, base = Math.E) => Math.log(toFloat(value)) / Math.log(toFloat(base)),
    fabs: (value) => Math.abs(toFloat(value)),
    radians: (value) => toFloat(value) * (Math.PI / 180),
    degrees: (value) => toFloat(value) * (180 / Math.PI),
    floor: (value) => toInteger(Math.floor(toFloat(value))),
    ceil: (value) => toInteger(Math.ceil(toFloat(value))),
  }),
]);

const PYTHON = new Map(
  Object.entries<Value>({
    abs: (value) => arithmetic(Math.abs)(value, 0n),
    int: (value) => toInteger(toFloat(fromText(value))),
    float: (value) => toFloat(fromText(value)),
    len: (value) => BigInt(itemsOf(value).length),
    list: (value = []) => itemsOf(value),
    sum: (value) => itemsOf(value).reduce(add, 0n),
    str: toText,
    bool: isTrue,
    min: extreme(-1),
    max: extreme(1),
    round,
  }),
);

export const BUILT_INS: ReadonlyMap<string, Value> = new Map([
  ...MATH,
  ...PYTHON,
  ...Object.entries<Value>({ math: MATH, python: PYTHON, True: true, False: false, None: null }),
]);
