// Runs ahead of the set point along the path, and moves the horizon up to the last pose that it has proven clear.
// The scout has no inertia, so it may creep past a near miss that the hand then takes at speed.
import { MAX_DOFS, MAX_JOINTS } from "../../../shared/limits";
import { floatAt, setFloatAt } from "../memory";
import { copyCouplings, COUPLING_STATE_BYTES, driveCoupling } from "../model/coupling";
import { dofCount, jointCount, jointRecord, pairCount, pairRecord, period } from "../model/hand";
import { focus, pathJerk, pathPosition, pathVelocity } from "../path/cubic";
import { Cursor, horizon, isQueueEnd, segmentEnd } from "../path/queue";
import { clamp, greater, lesser } from "../scalar";
import { canAfford, COST_DOF_STEP, COST_JOINT_PLACE, COST_PAIR_PASS, spend } from "../budget";
import {
  bookGap,
  entryOf,
  hasDue,
  Ledger,
  LEDGER_BYTES,
  moveCost,
  moveLedger,
  nextDue,
  openLedger,
} from "../distance/bounds";
import { provenShare, setSlack, sumReaches, travelOf } from "../distance/bounds";
import { measurePair } from "../distance/measure";

/** How the scout came to its pose, which decides what a gap below the limit means there. */
export enum Arrival {
  /** By a step along the path: the path is blocked. */
  Stepped,
  /** Back on ground that it has proven: nothing. */
  Returned,
  /** Where something other than a path has put the hand: from here the gap may only open. */
  Placed,
}

export const NO_PAIR = -1;

/** The longest step, in seconds of path, and how much a step may grow on the last. */
const MAX_STRIDE: f32 = 0.05;
const STRIDE_GROWTH: f32 = 1.25;
/** A pair falls due when it would cut the next step to less than this share of the last. */
const FORESIGHT: f32 = 0.7;
/** A gap is worth measuring exactly up to this many steps' travel, and worth proving up to this many. */
const EXACT_STEPS: f32 = 0.5;
const PLENTY_STEPS: f32 = 2;
const PLENTY: f32 = 0.001;
/** Covers the rounding in two measurements of one gap, which reaches 10 µm between hulls. */
const TOLERANCE: f32 = 2.5e-5;
/** The slack of a pair that may touch. Its speed and force are limited instead. */
const UNGUARDED: f32 = 1000;

const LEDGER = memory.data(LEDGER_BYTES, 4);
/** The couplings as the path will leave them at the scout's pose. */
const SCOUTED = memory.data(COUPLING_STATE_BYTES, 4);
const DOF_MOVES = memory.data(MAX_DOFS * 4, 4);
const JOINT_MOVES = memory.data(MAX_JOINTS * 4, 4);
const PLACE = memory.data(8, 4);

/** The pair that blocks the path just past the horizon. The ledger holds its measurement. */
export let blockingPair = NO_PAIR;
let arrival = Arrival.Placed;
let stride: f32 = 0;
let stepShare: f32 = 0;
/** Set while the scout has been sent to the horizon and has not yet gone. */
let recalled = false;

/** Shares of a pair's margin: what the scout's poses keep, and how far a step may go past its proof. */
let keptShare: f32 = 0.95;
let overstep: f32 = 0.4;

/** For the host's precheck: a path that passes then keeps 96% of each margin, so the board passes it at any poses. */
export function scoutStrictly(): void {
  keptShare = 1;
  overstep = 0.08;
}

export function scoutLedger(): Ledger {
  return changetype<Ledger>(LEDGER);
}

export function scoutPlace(): Cursor {
  return changetype<Cursor>(PLACE);
}

export function openScout(start: usize): usize {
  blockingPair = NO_PAIR;
  arrival = Arrival.Placed;
  recalled = false;
  return openLedger(scoutLedger(), SCOUTED, start);
}

/** Whether the scout has nothing to do until the path grows. */
export function isScoutDone(): bool {
  return blockingPair !== NO_PAIR || (!recalled && isQueueEnd(horizon()));
}

/** Sends the scout back to the horizon, which the caller has set. */
export function recallScout(how: Arrival): void {
  if (!(arrival === Arrival.Placed && (recalled || hasDue(scoutLedger())))) arrival = how;
  recalled = true;
  blockingPair = NO_PAIR;
  scoutPlace().moveTo(horizon());
}

function poseAtPlace(): void {
  spend(jointCount * COST_JOINT_PLACE);
  focus(scoutPlace().segment, scoutPlace().time);
  for (let dof = 0; dof < dofCount; dof++) driveCoupling(SCOUTED, dof, pathPosition(dof), 0, 0);
}

/** `couplings` is the state of the real hand, which the scout starts from. */
function jump(couplings: usize): void {
  for (let joint = 0; joint < jointCount; joint++) setFloatAt(JOINT_MOVES, joint, floatAt(SCOUTED, joint));
  copyCouplings(SCOUTED, couplings);
  poseAtPlace();
  for (let joint = 0; joint < jointCount; joint++) {
    setFloatAt(JOINT_MOVES, joint, abs<f32>(floatAt(JOINT_MOVES, joint) - floatAt(SCOUTED, joint)));
  }
  sumReaches(scoutLedger().travel, JOINT_MOVES);
  moveLedger(scoutLedger(), 1, 0);
  stride = period * 4;
  stepShare = 0;
  recalled = false;
}

/** The most that each joint moves in `time` from the scout's place. Velocity is a parabola, near its own chord. */
function boundMoves(time: f32): void {
  const place = scoutPlace();
  spend(dofCount * COST_DOF_STEP);
  focus(place.segment, place.time);
  for (let dof = 0; dof < dofCount; dof++) setFloatAt(DOF_MOVES, dof, abs<f32>(pathVelocity(dof)));
  focus(place.segment, place.time + time);
  for (let dof = 0; dof < dofCount; dof++) {
    const ends = greater(floatAt(DOF_MOVES, dof), abs<f32>(pathVelocity(dof)));
    setFloatAt(DOF_MOVES, dof, (ends + abs<f32>(pathJerk(dof)) * time * time * 0.125) * time);
  }
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    setFloatAt(JOINT_MOVES, index, abs<f32>(joint.share) * floatAt(DOF_MOVES, joint.dof));
  }
}

function step(): void {
  const place = scoutPlace();
  if (place.time >= segmentEnd(place.segment).duration) {
    place.segment++;
    place.time = 0;
  }
  const duration = segmentEnd(place.segment).duration;
  const rest = duration - place.time;
  // Even steps to the segment's end, since a short last one would cost as much as a full one.
  const steps = f32(i32(lesser(rest / stride + 0.8, 1e6)));
  const time = rest / greater(steps, 1);
  boundMoves(time);
  sumReaches(scoutLedger().travel, JOINT_MOVES);
  stepShare = provenShare(scoutLedger(), overstep);
  place.time = stepShare === 1 && steps <= 1 ? duration : lesser(place.time + time * stepShare, duration);
  stride = clamp((stepShare < 1 ? time * stepShare : stride) * STRIDE_GROWTH, 1e-5, MAX_STRIDE);
  poseAtPlace();
  moveLedger(scoutLedger(), stepShare, FORESIGHT);
  arrival = Arrival.Stepped;
}

/** Returns false when the budget runs out, or a pair blocks the way. */
function measureDue(): bool {
  const ledger = scoutLedger();
  for (; hasDue(ledger); ledger.dueNext++) {
    const pair = nextDue(ledger);
    const entry = entryOf(ledger, pair);
    const margin = pairRecord(pair).margin * keptShare;
    if (pairRecord(pair).touchForce > 0) {
      setSlack(entry, UNGUARDED);
      continue;
    }
    const travel = travelOf(entry) * stepShare;
    const exact = margin + TOLERANCE + travel * EXACT_STEPS;
    if (!measurePair(ledger, pair, margin, exact, margin + PLENTY + travel * PLENTY_STEPS)) return false;
    if (arrival === Arrival.Stepped && ledger.least < entry.limit) {
      blockingPair = pair;
      // The hand may stop right at the limit, where rounding alone could bar its way out.
      entry.limit = lesser(entry.limit, margin - TOLERANCE);
      return false;
    }
    bookGap(entry, ledger.least, margin, TOLERANCE, arrival === Arrival.Placed);
  }
  return true;
}

/** Proves more of the path, while the budget lasts. */
export function scoutAhead(couplings: usize): void {
  const cost = moveCost() + pairCount * COST_PAIR_PASS + dofCount * COST_DOF_STEP + jointCount * COST_JOINT_PLACE;
  while (blockingPair === NO_PAIR) {
    if (!recalled) {
      if (!measureDue()) return;
      horizon().moveTo(scoutPlace());
      if (isQueueEnd(horizon())) return;
    }
    if (!canAfford(cost)) return;
    if (recalled) jump(couplings);
    else step();
  }
}
