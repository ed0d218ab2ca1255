// One record in flash, kept so that a power cut at any moment leaves the old one or the new one whole.
//
// It has two slots. A new record goes into the spare one, is read back, and only then gets its header, whose sequence
// number is higher than the other's. Until the last byte of that header is in place, its checksum is wrong.
import { Result } from "../shared/codes.js";
import { SECTOR_BYTES, STORAGE_VERSION, Stored } from "../shared/storage.js";
import { addressOf, type Core, lengthOf, type Span } from "./core-api.js";
import type { Flash, Platform } from "./platform.js";

/** The words of a header. No version may move them, or older firmware could not tell that a record is newer. */
enum Word {
  Magic,
  Format,
  Version,
  Sequence,
  Length,
  Label,
  BodyChecksum,
  HeaderChecksum,
}

const HEADER_WORDS = Word.HeaderChecksum + 1;
const HEADER_BYTES = HEADER_WORDS * 4;
/** "KNST" */
const MAGIC = 0x54534e4b;

export interface SlotsOptions {
  /** Where the first slot is in flash. The second follows it. */
  readonly start: number;
  readonly sectors: number;
  /** The version of the record that this firmware reads and writes. */
  readonly version: number;
  /** The longest record that there is room for in the core's page. */
  readonly capacity: number;
}

export class Slots {
  stored = Stored.Nothing;
  version = 0;
  /** Whatever the writer knows the record by. */
  label = 0;
  private length = 0;
  private bodyChecksum = 0;
  private sequence = 0;
  /** The places in flash of the slot that is in force, and of the other. */
  private current: number;
  private spare: number;
  private readonly flash: Flash;
  private readonly scratch: number;
  /** A view of the start of the scratch buffer. */
  private readonly header: Int32Array;

  constructor(
    private readonly core: Core,
    platform: Platform,
    private readonly options: SlotsOptions,
  ) {
    this.flash = platform.flash;
    this.scratch = addressOf(core.scratchBuffer());
    this.header = new Int32Array(platform.memory, this.scratch, HEADER_WORDS);
    this.current = options.start;
    this.spare = options.start + options.sectors * SECTOR_BYTES;
    this.adoptIfLater(this.current);
    this.adoptIfLater(this.spare);
  }

  /** Copies the record into the core's page. Returns its length, or 0 if there is no whole one. */
  read(address: number): number {
    if (this.stored !== Stored.Whole) return 0;
    this.flash.read(this.current + HEADER_BYTES, address, this.length);
    if (this.core.checksum(address, this.length) === this.bodyChecksum) return this.length;
    this.stored = Stored.Damaged;
    return 0;
  }

  /**
   * Writes one sector of a new record, since an erase can take 0.4 s. Call it with 0, 1, 2 and so on for as long as it
   * returns `Unfinished`. The last call checks the whole record, so no order of calls can put a bad one in force.
   */
  write(record: Span, label: number, sector: number): Result {
    if (this.stored === Stored.Newer) return Result.StoredNewer;
    const length = lengthOf(record);
    if (length === 0 || length > this.options.capacity) return Result.BadLength;
    const from = Math.max(sector * SECTOR_BYTES - HEADER_BYTES, 0);
    const to = Math.min((sector + 1) * SECTOR_BYTES - HEADER_BYTES, length);
    if (sector < 0 || from >= length) return Result.BadValue;
    this.flash.erase(this.spare + sector * SECTOR_BYTES);
    this.flash.program(this.spare + HEADER_BYTES + from, addressOf(record) + from, to - from);
    if (to < length) return Result.Unfinished;
    return this.spareHolds(record) && this.commit(record, label) ? Result.Ok : Result.FlashFailed;
  }

  /** The spare goes first, so that a power cut cannot bring back what was in it. */
  clear(): void {
    this.retire(this.spare);
    this.retire(this.current);
    this.stored = Stored.Nothing;
    this.version = this.label = this.sequence = 0;
  }

  private adoptIfLater(slot: number): boolean {
    const { header, scratch } = this;
    this.flash.read(slot, scratch, HEADER_BYTES);
    const isWhole = header[Word.Magic] === MAGIC && header[Word.HeaderChecksum] === this.headerChecksum();
    if (!isWhole || header[Word.Sequence] <= this.sequence) return false;
    if (slot !== this.current) this.spare = this.current;
    this.current = slot;
    this.sequence = header[Word.Sequence];
    this.version = header[Word.Version];
    this.label = header[Word.Label];
    this.length = header[Word.Length];
    this.bodyChecksum = header[Word.BodyChecksum];
    this.stored = this.judge(header[Word.Format]);
    return true;
  }

  private judge(format: number): Stored {
    const { version, capacity } = this.options;
    if (format > STORAGE_VERSION || this.version > version) return Stored.Newer;
    if (format < STORAGE_VERSION || this.version < version) return Stored.Older;
    return this.length > 0 && this.length <= capacity && this.length % 4 === 0 ? Stored.Whole : Stored.Damaged;
  }

  private headerChecksum(): number {
    return this.core.checksum(this.scratch, Word.HeaderChecksum * 4);
  }

  private spareHolds(record: Span): boolean {
    const { checksum, scratchBuffer } = this.core;
    const step = lengthOf(scratchBuffer());
    for (let at = 0; at < lengthOf(record); at += step) {
      const bytes = Math.min(step, lengthOf(record) - at);
      this.flash.read(this.spare + HEADER_BYTES + at, this.scratch, bytes);
      if (checksum(this.scratch, bytes) !== checksum(addressOf(record) + at, bytes)) return false;
    }
    return true;
  }

  private commit(record: Span, label: number): boolean {
    const { header } = this;
    header[Word.Magic] = MAGIC;
    header[Word.Format] = STORAGE_VERSION;
    header[Word.Version] = this.options.version;
    header[Word.Sequence] = this.sequence + 1;
    header[Word.Length] = lengthOf(record);
    header[Word.Label] = label;
    header[Word.BodyChecksum] = this.core.checksum(addressOf(record), lengthOf(record));
    header[Word.HeaderChecksum] = this.headerChecksum();
    this.flash.program(this.spare, this.scratch, HEADER_BYTES);
    if (!this.adoptIfLater(this.spare)) return false;
    // Or damage to the new header would one day put the old record back in force, unnoticed.
    this.retire(this.spare);
    return true;
  }

  /** Zeros can be written with no erase. */
  private retire(slot: number): void {
    this.header[Word.Magic] = 0;
    this.flash.program(slot, this.scratch, 4);
  }
}
