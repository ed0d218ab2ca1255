// One conversation with a board, from its handshake until it falls silent or is reset.
// Commands go in sequence and are sent again until acknowledged; the board acts on each once.
import type { Result } from "../../shared/codes.js";
import { COMMAND_WINDOW, Message } from "../../shared/protocol.js";
import { Listeners } from "./clock.js";
import { LinkError } from "./errors.js";
import { type Frame, headOf, wireBytes } from "./frames.js";
import { bytesPerSecond, type Line } from "./line.js";

interface Pending<Answer> {
  readonly frame: Frame;
  readonly resolve: (answer: Answer) => void;
  readonly reject: (error: Error) => void;
}

/** What an answer may take, beyond the time that the bytes themselves do. It allows for a USB bridge's latency. */
const ANSWER_SECONDS = 0.04;
const SILENCE_SECONDS = 1;
/** Heartbeats in each of the board's timeouts, so that it takes this many lost frames in a row to stop the hand. */
const HEARTBEATS = 8;

const SEQUENCE_MASK = 0xffff;
const NO_PAYLOAD = new Uint8Array();

/** How far `a` is ahead of `b`, for numbers that wrap at 16 bits. */
export const sequenceGap = (a: number, b: number): number => ((a - b) << 16) >> 16;

export class Session {
  readonly #line: Line;
  readonly #number: number;
  readonly #heartbeatPeriod: number;
  readonly #listeners: (() => void)[];
  readonly #reports = new Listeners<[Frame]>();
  readonly #ending = new Listeners<[Error]>();
  /** Oldest first. The first `#sent` of them are on their way. */
  readonly #commands: Pending<Result>[] = [];
  readonly #requests = new Map<number, Pending<Frame> & { due: number }>();
  #sent = 0;
  #nextCommand = 0;
  #nextOther = 0;
  #resendAt = Infinity;
  #resentFrom = -1;
  #heartbeatAt = 0;
  #heardAt: number;
  #ended: Error | undefined;

  /** `nonce` is the one that the board's `Info` confirmed. */
  constructor(line: Line, nonce: number, heartbeatTimeout: number) {
    this.#line = line;
    this.#number = nonce & 0xff;
    this.#heartbeatPeriod = heartbeatTimeout / HEARTBEATS;
    this.#heardAt = line.clock.now();
    this.#listeners = [
      line.onFrame((frame) => this.#receive(frame)),
      line.onClose((error) => this.end(error)),
      line.clock.onBeat(() => this.#beat()),
    ];
  }

  get ended(): Error | undefined {
    return this.#ended;
  }

  /** The sequence number that the next command will have. */
  get nextCommand(): number {
    return this.#nextCommand;
  }

  get unanswered(): number {
    return this.#commands.length;
  }

  onTelemetry(listener: (frame: Frame) => void): () => void {
    return this.#reports.add(listener);
  }

  onEnd(listener: (error: Error) => void): () => void {
    return this.#ending.add(listener);
  }

  command(type: Message, payload: Uint8Array = NO_PAYLOAD): Promise<Result> {
    if (this.#ended) return Promise.reject(this.#ended);
    const frame = { type, session: this.#number, sequence: this.#nextCommand, payload };
    this.#nextCommand = (this.#nextCommand + 1) & SEQUENCE_MASK;
    return new Promise((resolve, reject) => {
      this.#commands.push({ frame, resolve, reject });
      this.#sendCommands();
    });
  }

  /** Asks until the board answers. Only for messages that change nothing. */
  request(type: Message, payload: Uint8Array = NO_PAYLOAD): Promise<Frame> {
    if (this.#ended) return Promise.reject(this.#ended);
    const frame = this.post(type, payload);
    return new Promise((resolve, reject) => {
      this.#requests.set(frame.sequence, { frame, resolve, reject, due: this.#line.clock.now() + ANSWER_SECONDS });
    });
  }

  /** Sends once, out of turn, with no answer. */
  post(type: Message, payload: Uint8Array = NO_PAYLOAD): Frame {
    const frame = { type, session: this.#number, sequence: this.#nextOther, payload };
    this.#nextOther = (this.#nextOther + 1) & SEQUENCE_MASK;
    if (!this.#ended) this.#line.send(frame);
    return frame;
  }

  /** Nothing of this session is ever sent again, so no old command can move the hand later. */
  end(error: Error): void {
    if (this.#ended) return;
    this.#ended = error;
    for (const remove of this.#listeners) remove();
    for (const { reject } of [...this.#commands.splice(0), ...this.#requests.values()]) reject(error);
    this.#ending.emit(error);
  }

  #sendCommands(): void {
    const window = Math.min(this.#commands.length, COMMAND_WINDOW);
    if (this.#sent >= window) return;
    while (this.#sent < window) this.#line.send(this.#commands[this.#sent++].frame);
    this.#awaitAck();
  }

  #awaitAck(): void {
    const inFlight = this.#commands.slice(0, this.#sent);
    const bytes = inFlight.reduce((sum, { frame }) => sum + wireBytes(frame.payload.length), 0);
    const wait = ANSWER_SECONDS + bytes / bytesPerSecond(this.#line.port);
    this.#resendAt = inFlight.length === 0 ? Infinity : this.#line.clock.now() + wait;
  }

  #resend(): void {
    this.#resentFrom = this.#commands[0].frame.sequence;
    this.#sent = 0;
    this.#sendCommands();
  }

  #acknowledge(ack: Frame): void {
    const { next, results } = headOf(Message.Ack, ack.payload);
    const first = this.#commands.at(0)?.frame.sequence;
    const done = first === undefined ? 0 : sequenceGap(next, first);
    if (done < 0 || done > this.#sent) return;
    for (const { frame, resolve } of this.#commands.splice(0, done)) resolve(results[frame.sequence % COMMAND_WINDOW]);
    this.#sent -= done;
    if (done > 0) this.#awaitAck();
    // An answer to a later command says that the next one was lost.
    const skipped = this.#sent > 0 && sequenceGap(ack.sequence, next) > 0;
    if (skipped && this.#resentFrom !== next) this.#resend();
    else this.#sendCommands();
  }

  #receive(frame: Frame): void {
    if (frame.session !== this.#number) {
      if (frame.type === Message.NoSession) this.#lose(frame);
      return;
    }
    this.#heardAt = this.#line.clock.now();
    if (frame.type === Message.Telemetry) this.#reports.emit(frame);
    else if (frame.type === Message.Ack) this.#acknowledge(frame);
    else if (frame.type !== Message.Info && frame.type !== Message.NoSession) {
      this.#requests.get(frame.sequence)?.resolve(frame);
      this.#requests.delete(frame.sequence);
    }
  }

  #lose({ session }: Frame): void {
    const { name } = this.#line.port;
    const reset = `The board on ${name} was reset, which switched its motors off. A weak power supply is the usual cause.`;
    this.end(new LinkError(session === 0 ? reset : `Another program has taken over the board on ${name}.`));
  }

  #beat(): void {
    const now = this.#line.clock.now();
    if (now - this.#heardAt > SILENCE_SECONDS) return this.end(this.#line.explainSilence());
    if (now >= this.#resendAt) this.#resend();
    for (const request of this.#requests.values()) {
      if (now < request.due) continue;
      request.due = now + ANSWER_SECONDS;
      this.#line.send(request.frame);
    }
    if (now < this.#heartbeatAt) return;
    this.#heartbeatAt = now + this.#heartbeatPeriod;
    this.post(Message.Heartbeat);
  }
}
