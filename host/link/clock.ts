// The time that the link's heartbeats, retries and waits run on: the wall's, or a simulation's.

export interface Clock {
  /** Seconds. */
  now(): number;
  /** Calls `listener` every few milliseconds of this time. Returns what removes it. */
  onBeat(listener: () => void): () => void;
  /** Keeps time running, and the process alive, until the returned function is called. */
  demand(): () => void;
}

/** A set of listeners, which may add and remove listeners as they are called. */
export class Listeners<Arguments extends unknown[] = []> {
  #listeners: readonly ((...values: Arguments) => void)[] = [];

  add(listener: (...values: Arguments) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  emit(...values: Arguments): void {
    for (const listener of this.#listeners) listener(...values);
  }
}

/** Runs the clock for as long as `work` takes. */
export async function during<T>(clock: Clock, work: Promise<T>): Promise<T> {
  const release = clock.demand();
  try {
    return await work;
  } finally {
    release();
  }
}

const BEAT_MS = 2;
/** A longer gap between beats means that this process was held up. That is not the board's silence. */
const LONGEST_BEAT_MS = 50;

export class WallClock implements Clock {
  readonly #beats = new Listeners();
  readonly #timer = setInterval(() => this.#beat(), BEAT_MS).unref();
  #last = performance.now();
  #seconds = 0;
  #demands = 0;

  now(): number {
    return this.#seconds;
  }

  onBeat(listener: () => void): () => void {
    return this.#beats.add(listener);
  }

  demand(): () => void {
    if (this.#demands++ === 0) this.#timer.ref();
    return () => {
      if (--this.#demands === 0) this.#timer.unref();
    };
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #beat(): void {
    const now = performance.now();
    this.#seconds += Math.min(now - this.#last, LONGEST_BEAT_MS) / 1000;
    this.#last = now;
    this.#beats.emit();
  }
}
