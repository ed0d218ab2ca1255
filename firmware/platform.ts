// What a board gives the firmware, and what the firmware gives back. Each of firmware/boards implements the first.

/** The compiled core: its exported functions, and its 64 KiB page. */
export type Core<Functions> = Functions & { readonly memory: ArrayBuffer };

/** Every call returns at once and allocates nothing. Addresses are in the core's page. */
export interface Platform {
  /** The board's kind: a `BoardKind`. */
  readonly kind: number;
  /** Copies up to `length` received bytes to `address`, and returns how many. */
  read(address: number, length: number): number;
  /** Takes up to `length` bytes from `address` to send, and returns how many. */
  write(address: number, length: number): number;
  /** Reads a `Counter`. One that the board does not have is -1. */
  counter(which: number): number;
  /** Charges the time since the last mark to a `Stage`. Only the profiling build of the firmware calls it. */
  mark(stage: number): void;
}

export interface Firmware {
  /** Call whenever bytes may have arrived. Returns true if it should be called again without waiting for more. */
  poll(): boolean;
}
