// What the program's thread and the keep-alive's share. It is memory and not messages, since neither may wait for the
// other's event loop.
import type { MessagePort } from "node:worker_threads";

/** Indices into `Shared.cells`. */
export enum Cell {
  /** The port's file descriptor, or `NO_PORT`. */
  Descriptor,
  /** Counts the beats of the program's thread. It is blocked for as long as this stands still. */
  Beats,
  /** Counts its writes. A blocked thread can still write, and the two must not fill a slow link between them. */
  Writes,
  /** 1 while the program's thread reads the port, and 1 while the worker uses it. Each sets its own and then looks. */
  Reading,
  WorkerBusy,
  /** How much of `Shared.frames` to send, and how often. */
  FrameBytes,
  PeriodMicroseconds,
  /** The `costOf` all that the worker has read and the program has not collected. */
  QueuedBytes,
  /** How long the worker has listened since either thread last read a byte. */
  SilentMicroseconds,
  Count,
}

export const NO_PORT = -1;

export interface Shared {
  readonly cells: Int32Array;
  readonly frames: Uint8Array;
  /** The worker posts each `Chunk` here. */
  readonly queue: MessagePort;
  readonly maxBlockTime: number;
}

/** Bytes from the board, and the `processTime` at which they were read. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly time: number;
}

/** About what a message takes beside its bytes. */
const MESSAGE_BYTES = 256;

export const costOf = ({ bytes }: Chunk): number => bytes.length + MESSAGE_BYTES;

/** Seconds, the same on every thread. */
export const processTime = (): number => Number(process.hrtime.bigint()) / 1e9;
