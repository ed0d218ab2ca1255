// The kinds of value in a hand file, each with its check.
import { InputError } from "../../files/input-error.js";
import { toVec3 } from "../../files/meshes/soup.js";
import { asList, asNumber, nameOf, type YamlNode } from "../../files/yaml.js";
import type { Vec3 } from "../../math/types.js";

/** The board computes in f32, which has room for the product of a few such values. */
const LARGEST = 1e9;
const SMALLEST = 1e-12;

export type Reader<Value> = (node: YamlNode) => Value;

/** A reader of numbers that pass `test`. `wanted` ends the sentence "Make it ...". */
export function numberThat(test: (value: number) => boolean, wanted: string): Reader<number> {
  return (node) => {
    const value = asNumber(node);
    const fits = value === 0 || (Math.abs(value) <= LARGEST && Math.abs(value) >= SMALLEST);
    if (fits && test(value)) return value;
    const remedy = test(value) ? `of a size from ${SMALLEST} to ${LARGEST.toExponential()}` : wanted;
    throw new InputError(`${nameOf(node)} is ${value}. Make it ${remedy}.`, node.place);
  };
}

export const anyNumber = numberThat(() => true, "a number");
export const positive = numberThat((value) => value > 0, "more than 0");
export const zeroOrMore = numberThat((value) => value >= 0, "0 or more");

export function vector(node: YamlNode, read: Reader<number> = anyNumber): Vec3 {
  return toVec3(asList(node, 3).map(read));
}

type Readers = Record<string, Reader<unknown>>;

export const keysOf = <Table extends object>(table: Table): (keyof Table & string)[] =>
  Object.keys(table) as (keyof Table & string)[];

/** Reads each key of `readers` that `fields` has. The others stay out of the result, so it can be spread over defaults. */
export function readPresent<Table extends Readers>(
  fields: Partial<Record<string, YamlNode>>,
  readers: Table,
): { [Key in keyof Table]?: ReturnType<Table[Key]> } {
  const entries = Object.entries(readers).flatMap(([key, read]) => (fields[key] ? [[key, read(fields[key])]] : []));
  return Object.fromEntries(entries) as { [Key in keyof Table]?: ReturnType<Table[Key]> };
}
