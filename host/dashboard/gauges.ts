// What the dashboard measures beyond the telemetry: the cost of ticks, the pace of time, and the closest pair's points.
import { setTimeout as sleep } from "node:timers/promises";
import { Counter } from "../../shared/codes.js";
import type { Connection } from "../board/connection.js";
import { readCounter } from "../board/queries.js";
import { detectorOf } from "../board/tracking.js";
import { LinkError, RefusedError } from "../link/errors.js";
import type { Status, TickCost } from "./protocol.js";

const SAMPLE_MS = 250;
/** How much of each sample goes into the pace. */
const PACE_GAIN = 0.2;

export class Gauges {
  #timesTicks = true;
  #pace = 1;
  #closed = false;
  #nearest: { readonly pose: string; readonly points: Status["nearest"] } | undefined;

  constructor(
    private readonly connection: Connection,
    onTickCost: (cost: TickCost) => void,
  ) {
    void this.#keepSampling(onTickCost);
  }

  get status(): Pick<Status, "pace" | "timesTicks" | "nearest"> {
    return { pace: this.#pace, timesTicks: this.#timesTicks, nearest: this.#nearestPoints() };
  }

  close(): void {
    this.#closed = true;
  }

  #nearestPoints(): Status["nearest"] {
    const { closest, joints } = this.connection.latest.state;
    if (closest === undefined) return undefined;
    const pose = [...closest.pair, ...joints].join();
    if (this.#nearest?.pose !== pose) {
      const pairs = (a: string, b: string): boolean => closest.pair.includes(a) && closest.pair.includes(b);
      const found = detectorOf(this.connection.compiled.hand).leastDistance(joints, { pairs });
      this.#nearest = { pose, points: found?.points };
    }
    return this.#nearest.points;
  }

  /** Over the ticks since the last call. Undefined where the board does not time its ticks. */
  async #readTickCost(): Promise<TickCost | undefined> {
    const order = [Counter.Freeze, Counter.MeanTick, Counter.WorstTick, Counter.Restart];
    const values: (number | undefined)[] = [];
    for (const counter of order) values.push(await readCounter(this.connection, counter));
    const [, mean, worst] = values;
    this.#timesTicks = mean !== undefined;
    return mean === undefined || worst === undefined ? undefined : [this.connection.clock.now(), mean, worst];
  }

  async #keepSampling(onTickCost: (cost: TickCost) => void): Promise<void> {
    const { connection } = this;
    while (!this.#closed) {
      const [wall, own] = [performance.now(), connection.clock.now()];
      await sleep(SAMPLE_MS, undefined, { ref: false });
      this.#pace += PACE_GAIN * ((1000 * (connection.clock.now() - own)) / (performance.now() - wall) - this.#pace);
      if (this.#closed || !this.#timesTicks || !connection.linked) continue;
      const cost = await this.#readTickCost().catch((error: unknown) => {
        if (!(error instanceof LinkError || error instanceof RefusedError)) throw error;
      });
      if (cost) onTickCost(cost);
    }
  }
}
