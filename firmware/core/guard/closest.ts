// The least gap of the measured hand, for telemetry. It takes what the surveys measure anyway, and one pair more.
import { NO_SUBJECT } from "../../../shared/protocol";
import { beginScan, findNear, Found, knownGap, lowerKeep, Near, near, odometerOf } from "../distance/near";
import { pairCount } from "../model/hand";

@unmanaged
export class Closest {
  gap!: f32;
  shapeA!: i32;
  shapeB!: i32;
  /** -1 while no gap is under `FAR`. */
  pair!: i32;
  /** The pair's odometer when it was measured. */
  odometer!: f32;
}

/** The least gap is reported up to this distance, in metres. */
const FAR: f32 = 0.02;
/** It is measured again once its links have moved this far. */
const STALE: f32 = 5e-5;
const SEARCHED_PAIRS = 24;

const CLOSEST = changetype<Closest>(memory.data(20, 4));

let searchedPair = 0;
let remeasured = false;

export function closest(): Closest {
  return CLOSEST;
}

export function forgetClosest(): void {
  CLOSEST.gap = FAR;
  CLOSEST.pair = -1;
  CLOSEST.shapeA = CLOSEST.shapeB = NO_SUBJECT;
}

export function resetClosest(): void {
  forgetClosest();
  searchedPair = 0;
  remeasured = false;
}

export function noteGap(found: Near): void {
  const renews = found.pair === CLOSEST.pair && odometerOf(found.pair) !== CLOSEST.odometer;
  const bound = renews ? FAR : CLOSEST.gap;
  if (!(found.gap < bound)) return;
  CLOSEST.gap = found.gap;
  CLOSEST.pair = found.pair;
  CLOSEST.shapeA = found.shapeA;
  CLOSEST.shapeB = found.shapeB;
  CLOSEST.odometer = odometerOf(found.pair);
}

/** By turns: the closest pair again, and another that might be closer. Returns false if none is worth measuring. */
export function beginSearch(): bool {
  remeasured = !remeasured && CLOSEST.pair >= 0 && abs<f32>(odometerOf(CLOSEST.pair) - CLOSEST.odometer) > STALE;
  if (remeasured) {
    beginScan(CLOSEST.pair, FAR, false);
    return true;
  }
  for (let tries = 0; tries < SEARCHED_PAIRS; tries++) {
    searchedPair = (searchedPair + 1) % pairCount;
    if (searchedPair === CLOSEST.pair || knownGap(searchedPair) >= CLOSEST.gap) continue;
    beginScan(searchedPair, CLOSEST.gap, false);
    return true;
  }
  return false;
}

/** Returns false if the budget runs out first. */
export function search(): bool {
  for (let found = findNear(); found !== Found.NoMore; found = findNear()) {
    if (found === Found.Unfinished) return false;
    noteGap(near());
    lowerKeep(near().gap);
  }
  if (remeasured && odometerOf(CLOSEST.pair) !== CLOSEST.odometer) forgetClosest();
  return true;
}
