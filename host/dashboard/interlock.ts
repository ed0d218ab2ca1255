// Who may move the hand, and when it must stop: one motion at a time, for a page that is alive, under a held pendant.
import type { Board } from "../board/board.js";
import { RefusedError } from "../link/errors.js";
import type { Motion, PendantState } from "./protocol.js";

/** Tells one page from another. */
export type Owner = object;

interface Running {
  motion: Motion;
  readonly abort: AbortController;
  readonly ended: Promise<unknown>;
}

export class Interlock {
  /** Why the hand was made to hold, until it is enabled again. */
  halted: string | undefined;
  #running: Running | undefined;
  /** The page that began the last motion. A grip goes on after its command has ended. */
  #owner: Owner | undefined;
  #pendant: PendantState = "unused";

  constructor(private readonly board: Board) {}

  get motion(): Motion | undefined {
    return this.#running?.motion;
  }

  get pendant(): PendantState {
    return this.#pendant;
  }

  /** Whether this page's motion is under way, and has not been told to end. */
  isMoving(owner: Owner): boolean {
    return owner === this.#owner && this.#running?.abort.signal.aborted === false;
  }

  /** A page's own jog gives way to its next motion. Any other motion must end first. */
  async perform<T>(owner: Owner, name: Motion["name"], work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const earlier = this.#running;
    if (earlier && (owner !== this.#owner || earlier.motion.name !== "jog")) {
      const whose = owner === this.#owner ? "A" : "Another page's";
      throw new RefusedError(`${whose} ${earlier.motion.name} is under way. Wait for it, or press Hold.`);
    }
    this.#requireReady();
    earlier?.abort.abort();
    const abort = new AbortController();
    const result = Promise.resolve(earlier?.ended).then(() => {
      if (abort.signal.aborted) throw new RefusedError(`The ${name} was called off before it began.`);
      return work(abort.signal);
    });
    const running = { motion: { name }, abort, ended: result.catch(() => undefined) };
    this.#running = running;
    this.#owner = owner;
    try {
      return await result;
    } finally {
      if (this.#running === running) this.#running = undefined;
    }
  }

  annotate(notes: Omit<Motion, "name">): void {
    if (this.#running) this.#running.motion = { ...this.#running.motion, ...notes };
  }

  /** Tells the motion to end, and settles when it has. */
  async cancel(): Promise<void> {
    this.#running?.abort.abort();
    await this.#running?.ended;
  }

  /** The page has closed or frozen. Holding, and not only braking, refuses whatever it had yet to send. */
  abandon(owner: Owner, reason: string): void {
    if (owner === this.#owner) this.#halt(reason);
  }

  setPendant(state: PendantState, reason = "The pendant's button was released"): void {
    if (this.#pendant !== state && state !== "held")
      this.#halt(this.#pendant === "held" ? reason : "The pendant was added");
    this.#pendant = state;
  }

  #requireReady(): void {
    if (this.#pendant === "released") throw new RefusedError("Hold the pendant's button to move the hand.");
    const { mode, fault } = this.board.state;
    if (fault) throw new RefusedError("The hand has a fault. Clear it first.");
    if (mode !== "enabled" || this.halted) throw new RefusedError("The hand is not enabled. Press Enable first.");
  }

  #halt(reason: string): void {
    const { mode, moving } = this.board.state;
    if (this.halted || mode !== "enabled" || !(moving || this.#running)) return;
    this.halted = `${reason}, so the hand has braked and holds.`;
    // It fails only where the board has a fault or no link, and has stopped the hand by itself.
    this.board.hold().catch(() => undefined);
    void this.cancel();
  }
}
