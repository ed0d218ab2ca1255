// How well the hand kept to what was asked, and how near it came to itself, over the telemetry of one run.
import type { HandState } from "../link/telemetry.js";
import type { Hand } from "../model/hand.js";
import { ProximityDetector } from "../proximity/detector.js";

export interface Tracking {
  /** Over all DOFs and telemetry frames, against the asked trajectory at the board's place on it. */
  readonly rmsError: number;
  readonly maxError: number;
  /** The least distance between guarded links, by exact geometry on the measured joints. Null with no such pairs. */
  readonly minClearance: number | null;
  readonly closestPair: readonly [string, string] | null;
}

const detectors = new WeakMap<Hand, ProximityDetector>();

export function detectorOf(hand: Hand): ProximityDetector {
  const detector = detectors.get(hand) ?? new ProximityDetector(hand);
  detectors.set(hand, detector);
  return detector;
}

export class TrackingMeter {
  #squares = 0;
  #samples = 0;
  #maxError = 0;
  #closest: { distance: number; pair: [string, string] } | undefined;

  constructor(private readonly hand: Hand) {}

  /** `asked` is left out while the hand is on its way to the trajectory's start. */
  add({ position, joints }: HandState, asked: readonly number[] = []): void {
    asked.forEach((value, dof) => {
      const error = Math.abs(position[dof] - value);
      this.#squares += error * error;
      this.#maxError = Math.max(this.#maxError, error);
    });
    this.#samples += asked.length;
    const below = this.#closest?.distance;
    this.#closest = detectorOf(this.hand).leastDistance(joints, { below }) ?? this.#closest;
  }

  get result(): Tracking {
    return {
      rmsError: Math.sqrt(this.#squares / Math.max(this.#samples, 1)),
      maxError: this.#maxError,
      minClearance: this.#closest?.distance ?? null,
      closestPair: this.#closest?.pair ?? null,
    };
  }
}
