// The link between the host and the board, with the ways in which a cable goes wrong.
import { InputError } from "../files/input-error.js";
import type { Clock } from "../link/clock.js";
import { FrameSplitter } from "../link/frames.js";
import { type Transport, TransportEvents } from "../link/transport.js";
import { type Random, seededRandom } from "../math/random.js";

export type Direction = "to-board" | "to-host" | "both";

/** What has gone one way so far. */
export interface Traffic {
  frames: number;
  bytes: number;
  droppedFrames: number;
  corruptedBytes: number;
}

interface Damage {
  readonly cut: boolean;
  readonly delay: number;
  readonly dropShare: number;
  readonly corruptShare: number;
}

const SOUND: Damage = { cut: false, delay: 0, dropShare: 0, corruptShare: 0 };
/** Seconds. The clock's time is a quotient, so a delay of whole ticks may miss its tick by a rounding error. */
const ROUNDING = 1e-9;

/** One direction. Frames may be late, but stay in order, as on a wire. */
class Wire {
  readonly traffic: Traffic = { frames: 0, bytes: 0, droppedFrames: 0, corruptedBytes: 0 };
  readonly #splitter = new FrameSplitter();
  readonly #underWay: { readonly due: number; readonly frame: Uint8Array }[] = [];
  damage = SOUND;

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    private readonly deliver: (frame: Uint8Array) => void,
  ) {
    clock.onBeat(() => this.#deliverDue());
  }

  carry(bytes: Uint8Array): void {
    const { cut, delay, dropShare } = this.damage;
    for (const frame of this.#splitter.split(new Uint8Array(bytes))) {
      this.traffic.frames++;
      this.traffic.bytes += frame.length;
      if (cut || (dropShare > 0 && this.random() < dropShare)) this.traffic.droppedFrames++;
      else this.#underWay.push({ due: this.clock.now() + delay - ROUNDING, frame: this.#corrupt(frame) });
    }
    this.#deliverDue();
  }

  #corrupt(frame: Uint8Array): Uint8Array {
    const { corruptShare } = this.damage;
    for (let index = 0; corruptShare > 0 && index < frame.length; index++) {
      if (this.random() >= corruptShare) continue;
      frame[index] ^= 1 + Math.floor(this.random() * 255);
      this.traffic.corruptedBytes++;
    }
    return frame;
  }

  #deliverDue(): void {
    while (this.#underWay.length > 0 && this.#underWay[0].due <= this.clock.now()) {
      const [{ frame }] = this.#underWay.splice(0, 1);
      if (this.damage.cut) this.traffic.droppedFrames++;
      else this.deliver(frame);
    }
  }
}

function requireShare(share: number, what: string): number {
  if (share >= 0 && share <= 1) return share;
  throw new InputError(`The share of ${what} is ${share}. Give a number from 0 to 1, such as 0.01 for 1 in 100.`);
}

/** Each kind of damage lasts until `restore`, and adds to the others. The same seed gives the same damage. */
export class Cable {
  /** The host's end. */
  readonly transport: Transport;
  readonly #toBoard: Wire;
  readonly #toHost: Wire;

  constructor(board: Transport, clock: Clock, seed: number) {
    const events = new TransportEvents();
    this.#toBoard = new Wire(clock, seededRandom(2 * seed), (frame) => board.write(frame));
    this.#toHost = new Wire(clock, seededRandom(2 * seed + 1), (frame) => events.emitData(frame));
    board.onData((bytes) => this.#toHost.carry(bytes));
    this.transport = {
      write: (bytes) => this.#toBoard.carry(bytes),
      onData: events.onData,
      onClose: (listener) => board.onClose(listener),
      close: () => board.close(),
    };
  }

  get toBoard(): Readonly<Traffic> {
    return { ...this.#toBoard.traffic };
  }

  get toHost(): Readonly<Traffic> {
    return { ...this.#toHost.traffic };
  }

  cut(direction: Direction = "both"): void {
    this.#damage(direction, { cut: true });
  }

  delay(seconds: number, direction: Direction = "both"): void {
    if (!(seconds >= 0)) throw new InputError(`Cannot delay the link by ${seconds} seconds. Give 0 or more.`);
    this.#damage(direction, { delay: seconds });
  }

  /** Changes this share of the bytes. */
  corrupt(share: number, direction: Direction = "both"): void {
    this.#damage(direction, { corruptShare: requireShare(share, "bytes to corrupt") });
  }

  /** Loses this share of the frames. */
  drop(share: number, direction: Direction = "both"): void {
    this.#damage(direction, { dropShare: requireShare(share, "frames to drop") });
  }

  restore(direction: Direction = "both"): void {
    this.#damage(direction, SOUND);
  }

  #damage(direction: Direction, changes: Partial<Damage>): void {
    if (!["to-board", "to-host", "both"].includes(direction)) {
      throw new InputError(`The link has no direction "${direction}". Give "to-board", "to-host" or "both".`);
    }
    if (direction !== "to-host") this.#toBoard.damage = { ...this.#toBoard.damage, ...changes };
    if (direction !== "to-board") this.#toHost.damage = { ...this.#toHost.damage, ...changes };
  }
}
