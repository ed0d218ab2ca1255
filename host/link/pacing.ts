// How fast frames may go to a board. A port takes any number of bytes at once and sends them in order, so whatever is
// handed to it early stands in the way of a stop, and whatever is handed to it too fast grows ever more stale.
import { MESSAGES } from "../../shared/messages.js";
import { Message } from "../../shared/protocol.js";
import { InputError } from "../files/input-error.js";
import { brief } from "../files/words.js";
import type { Hand } from "../model/hand.js";
import { wireBytes } from "./frames.js";
import { bytesPerSecond, type Port } from "./line.js";

/** Enough to keep the port busy from one beat of the clock to the next. */
const LEAD_SECONDS = 0.004;
/** Heartbeats in each of the board's timeouts, so that it takes this many lost frames in a row to stop the hand. */
const HEARTBEATS = 8;
/** On a slow link there are fewer, since they take no more than this share of it. */
const HEARTBEAT_SHARE = 0.5;
/** Times that are sums of periods differ by rounding alone within this. */
const ROUNDING = 1e-9;
const USUAL_BAUD_RATES = [19_200, 38_400, 57_600, 115_200, 230_400, 460_800, 921_600, 2_000_000];

export class Pacing {
  readonly heartbeatPeriod: number;
  readonly #tick: number;
  #busyUntil = 0;

  constructor(
    private readonly port: Port,
    { rateHz, safety }: Hand,
  ) {
    this.#tick = 1 / rateHz;
    this.heartbeatPeriod =
      Math.max(safety.heartbeatTimeout / HEARTBEATS, this.secondsFor(0) / HEARTBEAT_SHARE) - ROUNDING;
  }

  /** For a frame with this much payload. The board takes one frame a tick. */
  secondsFor(payloadBytes: number): number {
    return Math.max(wireBytes(payloadBytes) / bytesPerSecond(this.port), this.#tick);
  }

  hasRoom(now: number): boolean {
    return this.backlog(now) <= Math.max(LEAD_SECONDS, this.#tick) + ROUNDING;
  }

  /** Seconds until all that was sent has gone. */
  backlog(now: number): number {
    return Math.max(this.#busyUntil - now, 0);
  }

  noteSent(now: number, payloadBytes: number): void {
    this.#busyUntil = Math.max(this.#busyUntil, now) + this.secondsFor(payloadBytes);
  }
}

/** The board hears nothing while a long frame is on its way, so it must outlast the loss of one and the next. */
export function checkBaudRate({ dofs, safety }: Hand, baudRate: number): void {
  const { head, item } = MESSAGES[Message.Segment];
  const silenceAt = (rate: number): number =>
    (2 * wireBytes(head.bytes + dofs.length * item.bytes) + wireBytes(0)) / bytesPerSecond({ baudRate: rate });
  if (silenceAt(baudRate) <= safety.heartbeatTimeout) return;
  const enough = USUAL_BAUD_RATES.find((rate) => silenceAt(rate) <= safety.heartbeatTimeout);
  const timeout = `raise safety.heartbeatTimeout in the hand file to ${brief(silenceAt(baudRate) * 1.01)} s`;
  throw new InputError(
    `${baudRate} baud is too slow for this hand: one lost frame would pass for a pulled cable. ` +
      `Use ${enough === undefined ? "a faster link" : `${enough} baud or more`}, or ${timeout}.`,
  );
}
