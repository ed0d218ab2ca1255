// Fixed binary layouts. The host encodes them from these declarations, and the core's structs are generated from them.

export const SCALAR_BYTES = { u8: 1, u16: 2, u32: 4, i32: 4, f32: 4 } as const;

export type Scalar = keyof typeof SCALAR_BYTES;

/** A scalar, or a fixed number of them. */
export type Field = Scalar | readonly [Scalar, number];

export type Fields = Readonly<Record<string, Field>>;

/** The values of a record's fields. */
export type Values<F extends Fields> = { readonly [K in keyof F]: F[K] extends Scalar ? number : readonly number[] };

export interface Slot {
  readonly name: string;
  readonly type: Scalar;
  /** Undefined for a single scalar. */
  readonly count: number | undefined;
  readonly offset: number;
}

export interface Layout<F extends Fields = Fields> {
  readonly fields: F;
  readonly slots: readonly Slot[];
  readonly bytes: number;
}

const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** Lays fields out in order, little-endian, each aligned to its own size, and pads the whole to four bytes. */
export function record<const F extends Fields>(fields: F): Layout<F> {
  let end = 0;
  const slots = Object.entries(fields).map(([name, field]): Slot => {
    const [type, count] = typeof field === "string" ? [field, undefined] : field;
    const offset = roundUp(end, SCALAR_BYTES[type]);
    end = offset + SCALAR_BYTES[type] * (count ?? 1);
    return { name, type, count, offset };
  });
  return { fields, slots, bytes: roundUp(end, 4) };
}

const READERS: Record<Scalar, (view: DataView, at: number) => number> = {
  u8: (view, at) => view.getUint8(at),
  u16: (view, at) => view.getUint16(at, true),
  u32: (view, at) => view.getUint32(at, true),
  i32: (view, at) => view.getInt32(at, true),
  f32: (view, at) => view.getFloat32(at, true),
};

const WRITERS: Record<Scalar, (view: DataView, at: number, value: number) => void> = {
  u8: (view, at, value) => view.setUint8(at, value),
  u16: (view, at, value) => view.setUint16(at, value, true),
  u32: (view, at, value) => view.setUint32(at, value, true),
  i32: (view, at, value) => view.setInt32(at, value, true),
  f32: (view, at, value) => view.setFloat32(at, value, true),
};

export function writeRecord<F extends Fields>(layout: Layout<F>, view: DataView, at: number, values: Values<F>): void {
  for (const { name, type, offset } of layout.slots) {
    const value: number | readonly number[] = values[name];
    if (typeof value === "number") WRITERS[type](view, at + offset, value);
    else value.forEach((item, index) => WRITERS[type](view, at + offset + index * SCALAR_BYTES[type], item));
  }
}

export function readRecord<F extends Fields>(layout: Layout<F>, view: DataView, at: number): Values<F> {
  const values: Record<string, number | number[]> = {};
  for (const { name, type, count, offset } of layout.slots) {
    const read = (index: number): number => READERS[type](view, at + offset + index * SCALAR_BYTES[type]);
    values[name] = count === undefined ? read(0) : Array.from({ length: count }, (_, index) => read(index));
  }
  return values as Values<F>;
}
