// Messages to bytes and back: a header, a payload and a CRC-32, in COBS, ended by a zero byte.
import { crc32 } from "node:zlib";
import { FRAME_HEADER, MESSAGES, type Messages } from "../../shared/messages.js";
import { MAX_FRAME_BYTES, type Message } from "../../shared/protocol.js";
import { type Fields, type Layout, readRecord, type Values, writeRecord } from "../../shared/record.js";

export type Head<T extends Message> = Values<Messages[T]["head"]["fields"]>;
export type Item<T extends Message> = Messages[T] extends { item: Layout<infer F> } ? Values<F> : never;

export interface Frame {
  readonly type: Message;
  readonly session: number;
  readonly sequence: number;
  readonly payload: Uint8Array;
}

const CRC_BYTES = 4;
/** A COBS code of this value is followed by no zero. */
const LONG_RUN = 255;
export const MAX_WIRE_BYTES = wireBytes(MAX_FRAME_BYTES - FRAME_HEADER.bytes - CRC_BYTES);

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** The most that a frame with this much payload takes on the wire. */
export function wireBytes(payloadBytes: number): number {
  const plain = FRAME_HEADER.bytes + payloadBytes + CRC_BYTES;
  return plain + Math.floor(plain / (LONG_RUN - 1)) + 2;
}

export function payloadOf<T extends Message>(type: T, head: Head<T>, items: readonly Item<T>[] = []): Uint8Array {
  const layouts: { head: Layout; item?: Layout } = MESSAGES[type];
  const itemBytes = layouts.item?.bytes ?? 0;
  const payload = new Uint8Array(layouts.head.bytes + items.length * itemBytes);
  const view = viewOf(payload);
  writeRecord(layouts.head, view, 0, head);
  items.forEach((item, index) => {
    if (layouts.item) writeRecord(layouts.item, view, layouts.head.bytes + index * itemBytes, item);
  });
  return payload;
}

export function headOf<T extends Message>(type: T, payload: Uint8Array): Head<T> {
  const layout: Layout = MESSAGES[type].head;
  return readRecord(layout, viewOf(payload), 0);
}

/** The records from byte `start` on: `count` of them, or all that there are. */
export function recordsOf<F extends Fields>(
  layout: Layout<F>,
  payload: Uint8Array,
  start: number,
  count = Math.floor((payload.length - start) / layout.bytes),
): Values<F>[] {
  const view = viewOf(payload);
  const records: Values<F>[] = [];
  for (let index = 0; index < count; index++) records.push(readRecord(layout, view, start + index * layout.bytes));
  return records;
}

export function encodeFrame({ payload, ...header }: Frame): Uint8Array {
  const checked = FRAME_HEADER.bytes + payload.length;
  const plain = Buffer.allocUnsafe(checked + CRC_BYTES);
  writeRecord(FRAME_HEADER, viewOf(plain), 0, header);
  plain.set(payload, FRAME_HEADER.bytes);
  plain.writeUInt32LE(crc32(plain.subarray(0, checked)), checked);

  const wire = Buffer.allocUnsafe(wireBytes(payload.length));
  let codeAt = 0;
  let end = 1;
  for (let index = 0; index < plain.length; index++) {
    const byte = plain[index];
    if (byte !== 0) wire[end++] = byte;
    if (byte === 0 || (end - codeAt === LONG_RUN && index < plain.length - 1)) {
      wire[codeAt] = end - codeAt;
      codeAt = end++;
    }
  }
  wire[codeAt] = end - codeAt;
  wire[end] = 0;
  return wire.subarray(0, end + 1);
}

/** Takes the bytes up to and including a zero. Gives undefined for anything but a whole frame with a right CRC. */
export function decodeFrame(wire: Uint8Array): Frame | undefined {
  const last = wire.length - 1;
  const plain = Buffer.allocUnsafe(wire.length);
  let length = 0;
  for (let at = 0; at < last;) {
    const code = wire[at++];
    const end = at + code - 1;
    if (code === 0 || end > last) return undefined;
    while (at < end) plain[length++] = wire[at++];
    if (code !== LONG_RUN && at < last) plain[length++] = 0;
  }
  const checked = length - CRC_BYTES;
  if (checked < FRAME_HEADER.bytes || crc32(plain.subarray(0, checked)) !== plain.readUInt32LE(checked))
    return undefined;
  const { type, session, sequence } = readRecord(FRAME_HEADER, viewOf(plain), 0);
  return { type, session, sequence, payload: plain.subarray(FRAME_HEADER.bytes, checked) };
}

/** A frame's type can be seen without decoding it: it is never zero, so it follows the first COBS code unchanged. */
export const peekType = (wire: Uint8Array): number => wire[1];

/** Cuts a stream of bytes after each zero. Its memory is bounded whatever comes. */
export class FrameSplitter {
  #held: Uint8Array = new Uint8Array();

  /** The pieces that `bytes` completes, each with its zero. Text too long to be a frame is passed on with one added. */
  split(bytes: Uint8Array): Uint8Array[] {
    let rest = this.#held.length === 0 ? bytes : Buffer.concat([this.#held, bytes]);
    const pieces: Uint8Array[] = [];
    for (let zero; (zero = rest.indexOf(0)) >= 0; rest = rest.subarray(zero + 1))
      pieces.push(rest.subarray(0, zero + 1));
    const tooLong = rest.length > MAX_WIRE_BYTES;
    if (tooLong) pieces.push(Buffer.concat([rest, Uint8Array.of(0)]));
    this.#held = tooLong ? new Uint8Array() : rest;
    return pieces;
  }
}
