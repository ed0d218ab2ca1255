// Frames over a transport, with the clock that they are timed by.
import { stripVTControlCharacters } from "node:util";
import { FIRST_REPORT } from "../../shared/protocol.js";
import { type Clock, Listeners } from "./clock.js";
import { LinkError } from "./errors.js";
import { decodeFrame, encodeFrame, type Frame, FrameSplitter } from "./frames.js";
import type { Transport } from "./transport.js";

/** A byte on a UART is ten bits. */
const BITS_PER_BYTE = 10;
const KEPT_NOISE = 256;
/** With more than this share of printable bytes, noise is text, and so the baud rate is right. */
const TEXT_SHARE = 0.9;

export interface Port {
  /** What messages call it. */
  readonly name: string;
  readonly baudRate: number;
}

export const bytesPerSecond = ({ baudRate }: Pick<Port, "baudRate">): number => baudRate / BITS_PER_BYTE;

/** Says why there is no Knuckle on a port, from the last bytes that came instead. */
export function explainNoise({ name, baudRate }: Port, noise: Uint8Array): LinkError {
  if (noise.length === 0) {
    return new LinkError(`Nothing answers on ${name}. Check the board's power and cable, and that Knuckle is flashed.`);
  }
  // ESP-IDF colours its log.
  const text = stripVTControlCharacters(Buffer.from(noise).toString("latin1")).replaceAll("\0", "");
  const printable = text.replaceAll(/[^\x20-\x7e\r\n\t]/g, "");
  if (text.length === 0 || printable.length < text.length * TEXT_SHARE) {
    return new LinkError(`Only noise comes from ${name} at ${baudRate} baud. Pass the firmware's rate with --baud.`);
  }
  const said = JSON.stringify(
    printable
      .trim()
      .split(/[\r\n]+/)
      .at(-1)
      ?.slice(-80),
  );
  return new LinkError(`The board on ${name} runs other firmware: it last said ${said}. Flash Knuckle onto it.`);
}

export const keepLast = (old: Uint8Array, bytes: Uint8Array): Uint8Array =>
  Buffer.concat([old, bytes]).subarray(-KEPT_NOISE);

export class Line {
  readonly #transport: Transport;
  readonly #frames = new Listeners<[Frame]>();
  readonly #closing = new Listeners<[Error]>();
  #noise: Uint8Array = new Uint8Array();
  #closed: Error | undefined;
  #answered = false;

  constructor(
    transport: Transport,
    readonly clock: Clock,
    readonly port: Port,
  ) {
    this.#transport = transport;
    const splitter = new FrameSplitter();
    transport.onData((bytes) => {
      if (!this.#answered) this.#noise = keepLast(this.#noise, bytes);
      for (const piece of splitter.split(bytes)) {
        const frame = decodeFrame(piece);
        // A port that echoes gives the host its own frames.
        if (frame === undefined || frame.type < FIRST_REPORT) continue;
        this.#answered = true;
        this.#frames.emit(frame);
      }
    });
    transport.onClose((cause) => {
      this.#closed = new LinkError(cause?.message ?? `The link to ${port.name} has been closed.`, { cause });
      this.#closing.emit(this.#closed);
    });
  }

  get closed(): boolean {
    return this.#closed !== undefined;
  }

  /** `afterBreak` first ends whatever the board may have half received. */
  send(frame: Frame, { afterBreak = false } = {}): void {
    const wire = encodeFrame(frame);
    this.#transport.write(afterBreak ? Buffer.concat([Uint8Array.of(0), wire]) : wire);
  }

  onFrame(listener: (frame: Frame) => void): () => void {
    return this.#frames.add(listener);
  }

  /** Calls the listener even if the line has closed already. */
  onClose(listener: (error: Error) => void): () => void {
    const closed = this.#closed;
    if (closed) queueMicrotask(() => listener(closed));
    return this.#closing.add(listener);
  }

  explainSilence(): LinkError {
    if (!this.#answered) return explainNoise(this.port, this.#noise);
    return new LinkError(`The board on ${this.port.name} has stopped answering. Check its cable and power.`);
  }

  close(): Promise<void> {
    return this.#transport.close();
  }
}
