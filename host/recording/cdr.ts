// ROS 2 messages in little-endian CDR. One declaration gives a message its type, its definition's text and its bytes.

interface Primitives {
  bool: boolean;
  byte: number;
  int32: number;
  uint32: number;
  float32: number;
  float64: number;
  string: string;
  /** Kept as bytes, where any other sequence is an array. */
  "uint8[]": Uint8Array;
}

/** A type in brackets is a sequence of that type. */
type FieldType = keyof Primitives | MessageType | readonly [FieldType];

type FieldTypes = Readonly<Record<string, FieldType>>;

export interface MessageType<F extends FieldTypes = FieldTypes> {
  /** As `package/msg/Name`. */
  readonly name: string;
  readonly fields: F;
}

export type ValueOf<T> = T extends keyof Primitives
  ? Primitives[T]
  : T extends readonly [infer Item]
    ? readonly ValueOf<Item>[]
    : T extends MessageType<infer F>
      ? { readonly [K in keyof F]: ValueOf<F[K]> }
      : never;

export const messageType = <const F extends FieldTypes>(name: string, fields: F): MessageType<F> => ({ name, fields });

/** Says "plain CDR, little-endian". Alignment counts from the end of it. */
const ENCAPSULATION = Uint8Array.of(0, 1, 0, 0);
const DEFINITION_DIVIDER = "=".repeat(80);

const isSequence = (type: FieldType): type is readonly [FieldType] => Array.isArray(type);

const aligned = (at: number, size: number): number => at + (-(at - ENCAPSULATION.length) & (size - 1));

/** The `ros2msg` text of a type, followed by that of each type that it uses. */
export function definitionOf(root: MessageType): string {
  const types = new Set([root]);
  function nameOf(type: FieldType): string {
    if (typeof type === "string") return type;
    if (isSequence(type)) return `${nameOf(type[0])}[]`;
    types.add(type);
    return type.name.replace("/msg/", "/");
  }
  let text = "";
  for (const type of types) {
    if (type !== root) text += `${DEFINITION_DIVIDER}\nMSG: ${nameOf(type)}\n`;
    for (const [name, field] of Object.entries(type.fields)) text += `${nameOf(field)} ${name}\n`;
  }
  return text;
}

export class CdrEncoder {
  #buffer = Buffer.alloc(0);
  #end = 0;

  /** The bytes last until the next call. */
  encode<T extends MessageType>(type: T, value: ValueOf<T>): Uint8Array {
    this.#end = 0;
    this.#bytes(ENCAPSULATION);
    this.#write(type, value);
    return this.#buffer.subarray(0, this.#end);
  }

  /** Makes room for a value, and returns where it goes. This may replace the buffer. */
  #claim(bytes: number, alignment = bytes): number {
    const at = aligned(this.#end, alignment);
    if (at + bytes > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], 2 * (at + bytes));
    while (this.#end < at) this.#buffer[this.#end++] = 0;
    this.#end = at + bytes;
    return at;
  }

  #bytes(bytes: Uint8Array): void {
    const at = this.#claim(bytes.length, 1);
    this.#buffer.set(bytes, at);
  }

  #number(type: keyof typeof NUMBERS, value: number): void {
    const { bytes, write } = NUMBERS[type];
    const at = this.#claim(bytes);
    write(this.#buffer, value, at);
  }

  #string(text: string): void {
    const bytes = Buffer.byteLength(text) + 1;
    this.#number("uint32", bytes);
    const at = this.#claim(bytes, 1);
    this.#buffer[at + this.#buffer.write(text, at)] = 0;
  }

  #write(type: FieldType, value: unknown): void {
    if (type === "string") this.#string(value as string);
    else if (type === "bool") this.#number("byte", Number(value));
    else if (type === "uint8[]") {
      this.#number("uint32", (value as Uint8Array).length);
      this.#bytes(value as Uint8Array);
    } else if (typeof type === "string") this.#number(type, value as number);
    else if (isSequence(type)) {
      this.#number("uint32", (value as unknown[]).length);
      for (const item of value as unknown[]) this.#write(type[0], item);
    } else for (const name in type.fields) this.#write(type.fields[name], (value as Record<string, unknown>)[name]);
  }
}

interface NumberFormat {
  readonly bytes: number;
  readonly read: (buffer: Buffer, at: number) => number;
  readonly write: (buffer: Buffer, value: number, at: number) => void;
}

const NUMBERS = {
  byte: { bytes: 1, read: (from, at) => from.readUInt8(at), write: (to, value, at) => to.writeUInt8(value, at) },
  int32: { bytes: 4, read: (from, at) => from.readInt32LE(at), write: (to, value, at) => to.writeInt32LE(value, at) },
  uint32: {
    bytes: 4,
    read: (from, at) => from.readUInt32LE(at),
    write: (to, value, at) => to.writeUInt32LE(value, at),
  },
  float32: { bytes: 4, read: (from, at) => from.readFloatLE(at), write: (to, value, at) => to.writeFloatLE(value, at) },
  float64: {
    bytes: 8,
    read: (from, at) => from.readDoubleLE(at),
    write: (to, value, at) => to.writeDoubleLE(value, at),
  },
} satisfies Record<string, NumberFormat>;

/** Throws a `RangeError` if the bytes end before the message does. */
export function decodeCdr<T extends MessageType>(root: T, data: Uint8Array): ValueOf<T> {
  const buffer = Buffer.from(data.buffer, data.byteOffset, data.length);
  let end = ENCAPSULATION.length;

  function take(bytes: number, alignment = bytes): number {
    const at = aligned(end, alignment);
    end = at + bytes;
    if (end > buffer.length) throw new RangeError(`A ${root.name} message is cut short.`);
    return at;
  }
  const number = (type: keyof typeof NUMBERS): number => NUMBERS[type].read(buffer, take(NUMBERS[type].bytes));
  const bytes = (): Buffer => buffer.subarray(take(number("uint32"), 1), end);

  function read(type: FieldType): unknown {
    if (type === "string") return bytes().subarray(0, -1).toString();
    if (type === "bool") return number("byte") !== 0;
    if (type === "uint8[]") return bytes();
    if (typeof type === "string") return number(type);
    if (isSequence(type)) {
      const items: unknown[] = [];
      for (let left = number("uint32"); left > 0; left--) items.push(read(type[0]));
      return items;
    }
    const message: Record<string, unknown> = {};
    for (const name in type.fields) message[name] = read(type.fields[name]);
    return message;
  }
  return read(root) as ValueOf<T>;
}
