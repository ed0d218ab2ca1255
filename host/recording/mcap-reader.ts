// Finds the chunks of an MCAP file and reads them one at a time. It needs no index, so a cut-off file opens as well.
import { type FileHandle, open, stat } from "node:fs/promises";
import { crc32 } from "node:zlib";
import * as mcap from "@mcap/core";

export interface ChunkPlace {
  readonly offset: number;
  readonly length: number;
  /** The log times of its earliest and latest message. */
  readonly start: bigint;
  readonly end: bigint;
}

export interface Contents {
  readonly metadata: mcap.Metadata[];
  readonly attachments: mcap.Attachment[];
  readonly channels: mcap.Channel[];
  readonly chunks: ChunkPlace[];
  /** Whether the file goes on to its footer. */
  readonly complete: boolean;
  /** How another program has rewritten it, if that is a way that is not read here. */
  readonly unreadable?: "compressed" | "unchunked";
}

/** An opcode and a length of 64 bits. */
const RECORD_HEAD = 9;
/** Where a chunk record's fields are. */
const CHUNK = { start: 9, end: 17, compressionLength: 37, headBytes: 41 };
/** Enough to pass over the indexes between two chunks with one read. */
const WINDOW_BYTES = 32 * 1024;
/** A longer record is taken for damage, so that a wrong length cannot exhaust the memory. */
const MAX_RECORD_BYTES = 512 * 2 ** 20;

async function readAt(file: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

const startsAsMcap = (bytes: Uint8Array): boolean => mcap.MCAP_MAGIC.every((byte, at) => bytes[at] === byte);

/** What writing to a path would destroy. */
export async function contentOf(path: string): Promise<"nothing" | "mcap" | "other"> {
  const info = await stat(path).catch(() => undefined);
  const file = info?.isFile() && info.size > 0 ? await open(path).catch(() => undefined) : undefined;
  if (file === undefined) return "nothing";
  return startsAsMcap(await readAt(file, 0, mcap.MCAP_MAGIC.length).finally(() => file.close())) ? "mcap" : "other";
}

function parseRecord(bytes: Uint8Array, validateCrcs: boolean): mcap.TypedMcapRecord | undefined {
  const reader = new mcap.McapStreamReader({ noMagicPrefix: true, includeChunks: true, validateCrcs });
  reader.append(bytes);
  try {
    return reader.nextRecord();
  } catch {
    return undefined;
  }
}

/** Undefined if this is no MCAP file. It stops at the first record that is not whole. */
export async function scanMcap(file: FileHandle, size: number): Promise<Contents | undefined> {
  const { Opcode, MCAP_MAGIC } = mcap;
  let window = { offset: 0, bytes: await readAt(file, 0, WINDOW_BYTES) };
  if (!startsAsMcap(window.bytes)) return undefined;
  const found: Omit<Contents, "complete"> = { metadata: [], attachments: [], channels: [], chunks: [] };
  let unreadable: Contents["unreadable"];

  for (let offset: number = MCAP_MAGIC.length; offset + RECORD_HEAD <= size;) {
    if (Math.min(offset + CHUNK.headBytes, size) > window.offset + window.bytes.length) {
      window = { offset, bytes: await readAt(file, offset, WINDOW_BYTES) };
    }
    const head = window.bytes.subarray(offset - window.offset);
    const opcode = head[0];
    const length = RECORD_HEAD + Number(head.readBigUInt64LE(1));
    // A power cut can leave zeros at the end of a file.
    if (opcode === 0 || length > Math.min(size - offset, MAX_RECORD_BYTES)) break;
    if (opcode === Opcode.FOOTER) return { ...found, unreadable, complete: true };
    if (opcode === Opcode.CHUNK && length >= CHUNK.headBytes) {
      found.chunks.push({
        offset,
        length,
        start: head.readBigUInt64LE(CHUNK.start),
        end: head.readBigUInt64LE(CHUNK.end),
      });
      if (found.chunks.length === 1 && head.readUInt32LE(CHUNK.compressionLength) > 0) unreadable = "compressed";
    } else if (opcode === Opcode.MESSAGE && found.chunks.length === 0) {
      unreadable = "unchunked";
    } else if (opcode === Opcode.METADATA || opcode === Opcode.ATTACHMENT || opcode === Opcode.CHANNEL) {
      const record = parseRecord(await readAt(file, offset, length), true);
      if (record?.type === "Metadata") found.metadata.push(record);
      if (record?.type === "Attachment") found.attachments.push(record);
      if (record?.type === "Channel") found.channels.push(record);
    }
    offset += length;
  }
  return { ...found, unreadable, complete: false };
}

/** Where a message record's fields are. */
const MESSAGE = { channel: 9, sequence: 11, logTime: 15, data: 31 };

export type ChunkMessage = Pick<mcap.Message, "sequence" | "logTime" | "data">;

/** One channel's messages in a chunk, or undefined if the chunk is damaged. */
export async function readChunk(
  file: FileHandle,
  place: ChunkPlace,
  channel: number,
): Promise<ChunkMessage[] | undefined> {
  const chunk = parseRecord(await readAt(file, place.offset, place.length), false);
  if (chunk?.type !== "Chunk") return undefined;
  if (chunk.uncompressedCrc !== 0 && crc32(chunk.records) !== chunk.uncompressedCrc) return undefined;
  const messages: ChunkMessage[] = [];
  let rest = Buffer.from(chunk.records.buffer, chunk.records.byteOffset, chunk.records.length);
  while (rest.length >= RECORD_HEAD) {
    const record = rest.subarray(0, RECORD_HEAD + Number(rest.readBigUInt64LE(1)));
    rest = rest.subarray(record.length);
    const isMessage = record[0] === mcap.Opcode.MESSAGE && record.length >= MESSAGE.data;
    if (!isMessage || record.readUInt16LE(MESSAGE.channel) !== channel) continue;
    messages.push({
      sequence: record.readUInt32LE(MESSAGE.sequence),
      logTime: record.readBigUInt64LE(MESSAGE.logTime),
      data: record.subarray(MESSAGE.data),
    });
  }
  return messages;
}
