// Writes an indexed MCAP file as a stream. It is built from @mcap/core's records because that library's own writer
// ends a chunk only by its size, and holds its whole index in memory.
import { randomUUID } from "node:crypto";
import { unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import * as mcap from "@mcap/core";
import type { InputError } from "../files/input-error.js";
import { FileSink } from "./file-sink.js";

/** All that stands before the first message. */
export interface Preamble {
  readonly header: mcap.Header;
  readonly metadata: mcap.Metadata;
  readonly attachment: mcap.Attachment;
  readonly schemas: readonly mcap.Schema[];
  readonly channels: readonly mcap.Channel[];
}

/** A chunk ends at this size or this age, which bounds what a killed process loses. */
const CHUNK_BYTES = 256 * 1024;
const CHUNK_MS = 200;

export class McapStream {
  readonly #records = new mcap.McapRecordBuilder();
  readonly #chunk = new mcap.McapChunkBuilder({});
  readonly #timer = setInterval(() => this.flush(), CHUNK_MS).unref();
  readonly #counts = new Map<number, bigint>();
  readonly #metadataIndex: mcap.MetadataIndex;
  readonly #attachmentIndex: mcap.AttachmentIndex;
  #span: { start: bigint; end: bigint } | undefined;
  #chunks = 0;

  private constructor(
    private readonly file: FileSink,
    /** The chunks' index grows with the run, so it waits in a nameless temporary file. */
    private readonly index: FileSink,
    private readonly preamble: Preamble,
  ) {
    const { header, metadata, attachment, schemas, channels } = preamble;
    this.#records.writeMagic();
    this.#records.writeHeader(header);
    this.#metadataIndex = { name: metadata.name, offset: this.#offset, length: this.#records.writeMetadata(metadata) };
    const place = { offset: this.#offset, length: this.#records.writeAttachment(attachment) };
    const { data, ...about } = attachment;
    this.#attachmentIndex = { ...about, ...place, dataSize: BigInt(data.length) };
    for (const schema of schemas) this.#records.writeSchema(schema);
    for (const channel of channels) this.#records.writeChannel(channel);
    file.append(this.#takeRecords());
  }

  /** Settles once the preamble is written. `onFailure` is told if a later write fails. */
  static async create(path: string, preamble: Preamble, onFailure: (error: InputError) => void): Promise<McapStream> {
    const indexPath = join(tmpdir(), `knuckle-${randomUUID()}`);
    const index = await FileSink.create(indexPath, "wx+");
    await unlink(indexPath);
    const file = await FileSink.create(path, "w").catch(async (error: unknown) => {
      await index.close();
      throw error;
    });
    const stream = new McapStream(file, index, preamble);
    await file.drain().catch(() => stream.close());
    file.onFailure = onFailure;
    return stream;
  }

  get failed(): boolean {
    return this.file.failed;
  }

  /** Copies `data`. Each channel's messages are numbered from 0. */
  add(channelId: number, time: bigint, data: Uint8Array): void {
    const count = this.#counts.get(channelId) ?? 0n;
    this.#counts.set(channelId, count + 1n);
    const sequence = Number(BigInt.asUintN(32, count));
    this.#chunk.addMessage({ channelId, sequence, logTime: time, publishTime: time, data });
    this.#span ??= { start: time, end: time };
    if (time < this.#span.start) this.#span.start = time;
    if (time > this.#span.end) this.#span.end = time;
    if (this.#chunk.byteLength >= CHUNK_BYTES) this.flush();
  }

  /** Ends the chunk, and sends it on its way to the disk. */
  flush(): void {
    if (this.#chunk.numMessages === 0) return;
    const { buffer: records, messageStartTime, messageEndTime, indices } = this.#chunk;
    const size = BigInt(records.length);
    const about = { messageStartTime, messageEndTime, compression: "", uncompressedSize: size };
    const chunkStartOffset = this.#offset;
    const chunkLength = this.#records.writeChunk({ ...about, records, uncompressedCrc: crc32(records) });
    const messageIndexOffsets = new Map<number, bigint>();
    let messageIndexLength = 0n;
    for (const index of indices) {
      messageIndexOffsets.set(index.channelId, this.#offset);
      messageIndexLength += this.#records.writeMessageIndex(index);
    }
    this.file.append(this.#takeRecords());
    const place = { chunkStartOffset, chunkLength, messageIndexOffsets, messageIndexLength };
    this.#records.writeChunkIndex({ ...about, ...place, compressedSize: size });
    this.index.append(this.#takeRecords());
    this.#chunk.reset();
    this.#chunks++;
  }

  /** Throws if any write has failed. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.flush();
    try {
      await this.#writeSummary();
    } finally {
      await Promise.all([this.file.close(), this.index.close()]);
    }
  }

  /** Where the next record will lie in the file. */
  get #offset(): bigint {
    return BigInt(this.file.length + this.#records.length);
  }

  #takeRecords(): Uint8Array {
    const { buffer } = this.#records;
    this.#records.reset();
    return buffer;
  }

  #statistics(): mcap.Statistics {
    return {
      messageCount: [...this.#counts.values()].reduce((sum, count) => sum + count, 0n),
      schemaCount: this.preamble.schemas.length,
      channelCount: this.preamble.channels.length,
      attachmentCount: 1,
      metadataCount: 1,
      chunkCount: this.#chunks,
      messageStartTime: this.#span?.start ?? 0n,
      messageEndTime: this.#span?.end ?? 0n,
      channelMessageCounts: this.#counts,
    };
  }

  /** Each chunk has a CRC, so the two that would cover whole sections are 0, which stands for none. */
  async #writeSummary(): Promise<void> {
    const { Opcode } = mcap;
    const records = this.#records;
    records.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.#offset;
    const groups: mcap.SummaryOffset[] = [];
    const endGroup = (groupOpcode: number): void => {
      const groupStart = groups.reduce((start, { groupLength }) => start + groupLength, summaryStart);
      if (this.#offset > groupStart) groups.push({ groupOpcode, groupStart, groupLength: this.#offset - groupStart });
    };
    for (const schema of this.preamble.schemas) records.writeSchema(schema);
    endGroup(Opcode.SCHEMA);
    for (const channel of this.preamble.channels) records.writeChannel(channel);
    endGroup(Opcode.CHANNEL);
    records.writeStatistics(this.#statistics());
    endGroup(Opcode.STATISTICS);
    records.writeMetadataIndex(this.#metadataIndex);
    endGroup(Opcode.METADATA_INDEX);
    records.writeAttachmentIndex(this.#attachmentIndex);
    endGroup(Opcode.ATTACHMENT_INDEX);
    this.file.append(this.#takeRecords());
    await this.index.copyTo(this.file);
    endGroup(Opcode.CHUNK_INDEX);

    const summaryOffsetStart = this.#offset;
    for (const group of groups) records.writeSummaryOffset(group);
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    records.writeMagic();
    this.file.append(this.#takeRecords());
  }
}
