// The Python values of xacro expressions. An int is a bigint, so that 1 and 1.0 print as they do in Python.
// Tuples and sets are lists.
import { toNumber } from "../../../files/words.js";

export const MAX_VALUE_LENGTH = 10_000;
const MAX_INTEGER = 2n ** 256n;

export type Callable = (...args: Value[]) => Value | Promise<Value>;
export type Value =
  bigint | number | string | boolean | null | readonly Value[] | ReadonlyMap<string, Value> | Callable;

/** What went wrong in an expression. Whoever evaluates it adds the place. */
export class ExpressionError extends Error {}

export const isList = (value: Value): value is readonly Value[] => Array.isArray(value);
export const isDict = (value: Value): value is ReadonlyMap<string, Value> => value instanceof Map;
export const isNumeric = (value: Value): value is bigint | number | boolean =>
  ["bigint", "number", "boolean"].includes(typeof value);

/** The value that the text of a property or a parameter stands for. */
export function fromText(value: Value): Value {
  if (typeof value !== "string") return value;
  if (/^'[^]*'$/.test(value)) return value.slice(1, -1);
  if (/^\s*[+-]?\d+\s*$/.test(value)) return BigInt(value);
  return /^([Tt]rue|[Ff]alse)$/.test(value) ? /^t/i.test(value) : (toNumber(value) ?? value);
}

export function toText(value: Value): string {
  if (typeof value === "number")
    return Number.isInteger(value) && Math.abs(value) < 1e16 ? value.toFixed(1) : String(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === null) return "None";
  if (typeof value === "string" || typeof value === "bigint") return String(value);
  if (!isList(value)) throw new ExpressionError("a dictionary or a function has no text. Pick a value from it");
  let text = "";
  for (const item of value) text = bounded(`${text}, ${typeof item === "string" ? `'${item}'` : toText(item)}`);
  return `[${text.slice(2)}]`;
}

export function toFloat(value: Value): number {
  if (isNumeric(value)) return Number(value);
  throw new ExpressionError("a value that is not a number is used as one");
}

export function toInteger(value: number): bigint {
  if (!Number.isFinite(value)) throw new ExpressionError("a result is not finite");
  return bounded(BigInt(Math.trunc(value)));
}

/** The items of a list, the letters of a text or the keys of a dictionary. */
export function itemsOf(value: Value): readonly Value[] {
  if (isList(value)) return value;
  if (typeof value === "string") return Array.from(value);
  if (isDict(value)) return [...value.keys()];
  throw new ExpressionError("a single value is used as a list");
}

export function isTrue(value: Value): boolean {
  return isList(value) || isDict(value) ? itemsOf(value).length > 0 : Boolean(value);
}

/** Stops a value that doubles itself before it fills the memory. */
export function bounded<Kind extends Value>(value: Kind): Kind {
  const long = (typeof value === "string" || isList(value)) && value.length > MAX_VALUE_LENGTH;
  if (long || (typeof value === "bigint" && (value > MAX_INTEGER || value < -MAX_INTEGER))) {
    throw new ExpressionError("a value has grown too large");
  }
  return value;
}
