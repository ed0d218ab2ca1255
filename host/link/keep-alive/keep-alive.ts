// Keeps a serial link up while the program's thread is blocked, from a worker thread that dies with the process.
//
// The worker cannot own the port: serialport's binding calls back on the main thread's event loop, which aborts the
// process if a worker has opened it. So the program's thread opens and uses the port, and the worker borrows the file
// descriptor. That also keeps a second thread out of the way of every command and stop.
import { once } from "node:events";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { packagePath } from "../../files/package-root.js";
import { MAX_WIRE_BYTES } from "../frames.js";
import { Cell, type Chunk, costOf, NO_PORT, processTime, type Shared } from "./memory.js";

/** The worker's turn takes microseconds, unless the computer is overloaded or the worker has died in it. */
const TURN_TIMEOUT_MS = 5000;

export class KeepAlive {
  readonly #cells = new Int32Array(new SharedArrayBuffer(Cell.Count * Int32Array.BYTES_PER_ELEMENT));
  readonly #frames = new Uint8Array(new SharedArrayBuffer(2 * MAX_WIRE_BYTES));
  readonly #queue = new MessageChannel();
  readonly #collected: Chunk[] = [];
  readonly #worker: Worker;
  /** A slow listener for the process's exit must not keep the motors going. */
  readonly #onExit = (): void => void Atomics.store(this.#cells, Cell.Descriptor, NO_PORT);

  private constructor(readonly maxBlockTime: number) {
    Atomics.store(this.#cells, Cell.Descriptor, NO_PORT);
    const workerData: Shared = { cells: this.#cells, frames: this.#frames, queue: this.#queue.port2, maxBlockTime };
    // The program's own flags and preloaded modules are not for this thread.
    const options = { workerData, transferList: [workerData.queue], execArgv: [], env: {} };
    this.#worker = new Worker(packagePath("dist", "keep-alive-worker.js"), options);
  }

  /** Gives undefined where there can be none. The link then works for as long as the program does not block. */
  static async start(maxBlockTime: number, onNote: (note: string) => void): Promise<KeepAlive | undefined> {
    // On Windows a port has no file descriptor to lend.
    if (maxBlockTime === 0 || process.platform === "win32") return undefined;
    const tell = (cause: unknown): void =>
      onNote(`The link's keep-alive thread has failed, so blocking this one will stop the hand. ${String(cause)}`);
    try {
      const keepAlive = new KeepAlive(maxBlockTime);
      await once(keepAlive.#worker, "message");
      keepAlive.#worker.on("error", tell).unref();
      process.prependListener("exit", keepAlive.#onExit);
      return keepAlive;
    } catch (cause) {
      tell(cause);
      return undefined;
    }
  }

  /** Seconds for which the worker has listened in vain, since the last byte from the board. */
  get silence(): number {
    return Atomics.load(this.#cells, Cell.SilentMicroseconds) / 1e6;
  }

  /** The descriptor must not block. */
  lend(descriptor: number): void {
    Atomics.store(this.#cells, Cell.Descriptor, descriptor);
  }

  /** Call it before the port is closed, since the next file to be opened gets the same descriptor. */
  reclaim(): void {
    Atomics.store(this.#cells, Cell.Descriptor, NO_PORT);
    this.#awaitTurn();
  }

  /** Runs a read of the port while the worker keeps off it. What `backlog` gives next came before those bytes. */
  read(call: () => number | undefined): number | undefined {
    Atomics.store(this.#cells, Cell.Reading, 1);
    try {
      this.#awaitTurn();
      this.#collect();
      const count = call();
      if (count) Atomics.store(this.#cells, Cell.SilentMicroseconds, 0);
      return count;
    } finally {
      Atomics.store(this.#cells, Cell.Reading, 0);
    }
  }

  /** Shows that the program's thread runs, and collects what the worker has read for it. */
  beat(): void {
    Atomics.add(this.#cells, Cell.Beats, 1);
    this.#collect();
  }

  noteWrite(): void {
    Atomics.add(this.#cells, Cell.Writes, 1);
  }

  /** What has been collected, oldest first, each with its age in seconds. */
  *backlog(): Generator<[bytes: Uint8Array, age: number]> {
    for (let chunk; (chunk = this.#collected.shift());) yield [chunk.bytes, processTime() - chunk.time];
  }

  /** What to send, every `period` seconds, while the program is blocked. */
  repeat(bytes: Uint8Array, period: number): void {
    this.#frames.set(bytes);
    Atomics.store(this.#cells, Cell.PeriodMicroseconds, period * 1e6);
    Atomics.store(this.#cells, Cell.FrameBytes, bytes.length);
  }

  async close(): Promise<void> {
    process.off("exit", this.#onExit);
    await this.#worker.terminate();
    this.#queue.port1.close();
  }

  #awaitTurn(): void {
    Atomics.wait(this.#cells, Cell.WorkerBusy, 1, TURN_TIMEOUT_MS);
  }

  #collect(): void {
    while (Atomics.load(this.#cells, Cell.QueuedBytes) > 0) {
      const chunk = receiveMessageOnPort(this.#queue.port1)?.message as Chunk | undefined;
      if (chunk === undefined) return;
      Atomics.sub(this.#cells, Cell.QueuedBytes, costOf(chunk));
      this.#collected.push(chunk);
    }
  }
}
