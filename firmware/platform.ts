// What a board gives the firmware. Each of firmware/boards implements it.
import type { Io } from "./drivers/io.js";

/** Every call returns at once and allocates nothing. Addresses are in the core's page. */
export interface Platform {
  /** A `BoardKind`. */
  readonly kind: number;
  /** Copies up to `length` received bytes to `address`, and returns how many. */
  readonly read: (address: number, length: number) => number;
  /** Takes up to `length` bytes from `address` to send, and returns how many. */
  readonly write: (address: number, length: number) => number;
  /** Reads a `Counter`. One that the board does not have is -1. */
  readonly counter: (which: number) => number;
  /** The core's page, for drivers to make views of. In XS it is a host buffer. */
  readonly memory: ArrayBuffer;
  /** A board with no pins of its own leaves this out, and its drivers reach emulated devices over the link. */
  readonly io?: Io;
}

/** Bits of what `poll` returns. */
export enum Polled {
  /** Call again without waiting for more bytes. */
  Again = 1,
  /** A tick ended in this call. */
  Ticked = 2,
}

export interface Firmware {
  /** Call whenever bytes may have arrived. */
  readonly poll: () => number;
  /**
   * Call when `poll` has thrown. Returns what `poll` would have. The board catches, and not the script, because XS
   * allocates for every `try`. If this throws too, the board must switch its outputs off and stop.
   */
  readonly recover: () => number;
}
