// The functions and constants that xacro expressions may name.
import { BINARY, equal, index } from "./operators.js";
import {
  ExpressionError,
  fromText,
  isDict,
  isList,
  isTrue,
  itemsOf,
  toFloat,
  toInteger,
  toText,
  type Value,
} from "./values.js";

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

function entriesOf(source: Value): (readonly [string, Value])[] {
  return isDict(source) ? [...source] : itemsOf(source).map((pair) => [toText(index(pair, 0)), index(pair, 1)]);
}

function typeName(value: Value): string {
  const names: Partial<Record<string, string>> = { bigint: "int", number: "float", string: "str", boolean: "bool" };
  return isList(value) ? "list" : isDict(value) ? "dict" : (names[typeof value] ?? "");
}

/** xacro's own split: at any of the characters in `sep`, with empty words dropped. */
export function tokenize(text: Value, options: Value = ",; "): Value {
  const separators = toText(isDict(options) ? index(options, "sep") : options);
  const marked = Array.from(toText(text), (letter) => (separators.includes(letter) ? "\0" : letter));
  return marked.join("").split("\0").filter(Boolean);
}

const { sin, cos, tan, asin, acos, atan, atan2, sqrt, exp, log10, pow, hypot } = Math;
const FLOAT_FUNCTIONS = { sin, cos, tan, asin, acos, atan, atan2, sqrt, exp, log10, pow, hypot, fabs: Math.abs };

const MATH = new Map<string, Value>([
  ...Object.entries<(...values: number[]) => number>(FLOAT_FUNCTIONS).map(([name, compute]): [string, Value] => [
    name,
    (...args) => compute(...args.map(toFloat)),
  ]),
  ...Object.entries<Value>({
    pi: Math.PI,
    tau: 2 * Math.PI,
    e: Math.E,
    inf: Infinity,
    log: (value, base = Math.E) => Math.log(toFloat(value)) / Math.log(toFloat(base)),
    radians: (value) => toFloat(value) * (Math.PI / 180),
    degrees: (value) => toFloat(value) * (180 / Math.PI),
    floor: (value) => toInteger(Math.floor(toFloat(value))),
    ceil: (value) => toInteger(Math.ceil(toFloat(value))),
  }),
]);

const PYTHON: ReadonlyMap<string, Value> = new Map(
  Object.entries<Value>({
    abs: (value) => (toFloat(value) < 0 ? BINARY["-"](0n, value) : value),
    int: (value) => toInteger(toFloat(fromText(value))),
    float: (value) => toFloat(fromText(value)),
    len: (value) => BigInt(itemsOf(value).length),
    list: (value = []) => itemsOf(value),
    sum: (value) => itemsOf(value).reduce(BINARY["+"], 0n),
    set: (value = []) =>
      itemsOf(value).filter((item, at, items) => items.findIndex((other) => equal(item, other)) === at),
    dict: (...sources) => new Map(sources.flatMap(entriesOf)),
    any: (value) => itemsOf(value).some(isTrue),
    all: (value) => itemsOf(value).every(isTrue),
    zip: (a, b) =>
      itemsOf(a)
        .slice(0, itemsOf(b).length)
        .map((item, at) => [item, index(b, at)]),
    isinstance: (value, type) => PYTHON.get(typeName(value)) === type,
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
