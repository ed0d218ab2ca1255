// Watches the real hand, which an object or a person can hold away from its set points. It proves the gaps at the pose
// where the measured joints would come to rest if they braked now, over the whole range of any joint that is unseen.
import { Fault } from "../../../shared/codes";
import { MAX_DOFS, MAX_JOINTS } from "../../../shared/limits";
import { NO_SUBJECT } from "../../../shared/protocol";
import { dofState } from "../dof";
import { FORCE_MODE_ACCELERATION, pressHeading, pushingDofs } from "../motion/force-mode";
import { isGrasping, stopGraspShort } from "../motion/grasp";
import { declutchedJoints, jointRange, looseJoints, OBSERVED } from "../sensing/observer";
import { blockedOpening } from "../sensing/sensors";
import { raiseBetween } from "../faults";
import { clearWords, floatAt, hasBit, setFloatAt } from "../memory";
import { freeJointValue } from "../model/coupling";
import { gravityTorque, weighJoints } from "../model/gravity";
import {
  dofCount,
  dofRecord,
  header,
  jointCount,
  jointRecord,
  pairCount,
  pairRecord,
  period,
  rate,
} from "../model/hand";
import { brake, isSettingOff } from "../motion/motion";
import { focus, pathPosition } from "../path/cubic";
import { findStop, halfStoppingTime, pace } from "../motion/follower";
import { Cursor, horizon, item, knot } from "../path/queue";
import { live, obstruct } from "../motion/targets";
import { beyond, greater, lesser } from "../scalar";
import { COST_DOF_STEP, COST_JOINT_PLACE, COST_JOINT_WEIGHT, COST_PAIR_PASS, COST_REACH } from "../budget";
import { canAfford, spend } from "../budget";
import { bookGap, entryOf, hasDue, Ledger, LEDGER_BYTES, moveLedger, nextDue, openLedger } from "../distance/bounds";
import { doubtOf, moveCost, setSlack, sumReaches, tableBytes, travelOf } from "../distance/bounds";
import { gapGradient, measurePair } from "../distance/measure";
import { forgetContacts, TOUCH_GAP, trackContact } from "./touch";

/** The real hand may use the rest of a pair's margin for its tracking error. */
const MARGIN_SHARE: f32 = 0.3;
/** How far a pair that is already too near may close again, for the sensors' noise. */
const TOLERANCE: f32 = 3e-4;
/** How far a pair in contact may move before its normal is found again. */
const TOUCH_TOLERANCE: f32 = 1e-4;
/** The watched pose leads by this many ticks, so a proof may be this old before the hand must slow for it. */
const MAX_AGE = 8;
/** A gap is worth proving up to this many rounds' travel, and this much more. Beyond, measuring again is cheaper. */
const PLENTY_ROUNDS: f32 = 1.5;
const PLENTY: f32 = 0.001;
/** Velocity within this many filtered encoder steps a tick of the set velocity is noise. */
const NOISE_STEPS: f32 = 1.5;
/** The least gap is reported up to this distance, and searched for this far above its last value. */
const FAR: f32 = 0.02;
const SEARCH: f32 = 0.001;
const SEARCHED_PAIRS = 24;

const LEDGER = memory.data(LEDGER_BYTES, 4);
const LEADS = memory.data(MAX_DOFS * 4, 4);
const JOINT_MOVES = memory.data(MAX_JOINTS * 4, 4);
const STOP = memory.data(8, 4);

let doubtTable: usize = 0;
/** Ticks since the pose of the last finished round, and since the pose of the round in hand. */
let provenAge = 0;
let roundAge = 0;
/** Every round is followed by a tick that is all the scout's, so that neither can starve the other. */
let resting = false;
let everProven = false;
let brakeRequested = false;

/** The least gap at the watched pose, for telemetry. */
export let leastGap: f32 = FAR;
export let leastShapeA: i32 = NO_SUBJECT;
export let leastShapeB: i32 = NO_SUBJECT;
let leastPair = -1;
let searchedPair = 0;

function ledger(): Ledger {
  return changetype<Ledger>(LEDGER);
}

export function openWatcher(start: usize): usize {
  forgetContacts();
  resting = everProven = false;
  searchedPair = 0;
  forgetLeast();
  doubtTable = openLedger(ledger(), start);
  clearWords(doubtTable, tableBytes());
  return doubtTable + tableBytes();
}

/** False while the watcher is behind. The hand then brakes, which holds the watched pose still until it catches up. */
export function isWatched(): bool {
  return everProven && provenAge < MAX_AGE;
}

/** How much further each DOF will go: along the path to where it could stop, plus what it does of its own accord. */
function findLeads(): void {
  const delay = period * f32(MAX_AGE);
  const onPath = pace > 0;
  const pathTime = halfStoppingTime();
  if (onPath) {
    const stop = changetype<Cursor>(STOP);
    findStop(stop, delay, horizon());
    focus(stop.segment, stop.time);
  }
  for (let index = 0; index < dofCount; index++) {
    const dof = dofState(index);
    const noise = dofRecord(index).encoderStep * rate * dof.gain * NOISE_STEPS;
    const stray = beyond(dof.velocity - dof.filteredSetVelocity, noise);
    const velocity = onPath ? stray : stray + dof.setVelocity;
    const ownTime = abs<f32>(velocity) / (dof.maxAcceleration * FORCE_MODE_ACCELERATION * 2);
    const lead = velocity * (greater(pathTime, ownTime) + delay);
    setFloatAt(LEADS, index, onPath ? lead + pathPosition(index) - dof.setPoint : lead);
  }
}

function weighDofs(): void {
  weighJoints(ledger().poses, ledger().values);
  for (let index = 0; index < dofCount; index++) dofState(index).gravity = 0;
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    if (!hasBit(declutchedJoints, index)) dofState(joint.dof).gravity += joint.share * gravityTorque(index);
  }
}

/** Returns false if this tick cannot afford it. */
function beginRound(): bool {
  const cost = dofCount * COST_DOF_STEP + jointCount * (COST_JOINT_PLACE + COST_JOINT_WEIGHT);
  if (!canAfford(cost + moveCost() + (looseJoints === 0 ? 0 : i32(header().reaches) * COST_REACH))) return false;
  spend(cost);
  findLeads();
  let unseen = false;
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    const range = jointRange(index);
    const lead: f32 = hasBit(declutchedJoints, index) ? 0 : floatAt(LEADS, joint.dof);
    const value = freeJointValue(joint, (range.lag + range.lead) * 0.5 + lead);
    const halfWidth = abs<f32>(joint.share) * (range.lead - range.lag) * 0.5;
    const widening = greater(halfWidth - floatAt(ledger().halfWidths, index), 0);
    setFloatAt(JOINT_MOVES, index, abs<f32>(value - floatAt(ledger().values, index)) + widening);
    setFloatAt(ledger().values, index, value);
    setFloatAt(ledger().halfWidths, index, halfWidth);
    if (halfWidth > 0) unseen = true;
  }
  ledger().doubt = unseen ? doubtTable : 0;
  if (unseen) sumReaches(doubtTable, ledger().halfWidths);
  sumReaches(ledger().travel, JOINT_MOVES);
  moveLedger(ledger(), 1, 0);
  weighDofs();
  roundAge = 0;
  return true;
}

function forgetLeast(): void {
  leastGap = FAR;
  leastPair = -1;
  leastShapeA = leastShapeB = NO_SUBJECT;
}

/** A measurement below `exact` is the gap itself. One above it only says that the gap is at least so large. */
function noteGap(pair: i32, exact: f32): void {
  const gap = ledger().least;
  if (gap < exact && (gap < leastGap || pair === leastPair)) {
    leastGap = gap;
    leastPair = pair;
    leastShapeA = ledger().shapeA;
    leastShapeB = ledger().shapeB;
  } else if (pair === leastPair) leastGap = greater(leastGap, gap);
  if (leastGap >= FAR) forgetLeast();
}

function criticalGap(pair: i32): f32 {
  return pairRecord(pair).touchForce > 0 ? TOUCH_GAP : pairRecord(pair).margin * MARGIN_SHARE;
}

/** A grasp has no path for the scout to check, so the watcher keeps the whole margin. */
function keptGap(pair: i32): f32 {
  const record = pairRecord(pair);
  return isGrasping() && record.touchForce === 0 ? record.margin : criticalGap(pair);
}

/**
 * Call when a motion begins. It then waits until each pair that is too near has been measured. Else every
 * new one would close such a pair by the tolerance, and a host that kept trying would bring the links together.
 */
export function recheckNearPairs(): void {
  spend(pairCount * COST_PAIR_PASS);
  for (let pair = 0; pair < pairCount; pair++) {
    const entry = entryOf(ledger(), pair);
    if (entry.limit >= criticalGap(pair) || pairRecord(pair).touchForce > 0) continue;
    setSlack(entry, -1);
    provenAge = roundAge = MAX_AGE;
  }
}

/**
 * At a measured pair that is too near, a press or a motion that is setting off is judged by where it is heading, so one
 * that would close the pair never moves. Returns whether the pair counts as breached.
 */
function judgeHeading(pair: i32, breached: bool): bool {
  const onPath = isSettingOff();
  if (ledger().least >= criticalGap(pair) || isGrasping() || (!onPath && pushingDofs === 0)) return breached;
  const dofs = gapGradient(ledger(), pair, OBSERVED, LEADS);
  if (live) {
    obstruct(pair, dofs, LEADS);
    return false;
  }
  let opening: f32 = 0;
  let blocked: f32 = 0;
  let anyCloses = false;
  for (let index = 0; index < dofCount; index++) {
    const heading = onPath ? item(knot(1).items, index).position - dofState(index).setPoint : pressHeading(index);
    opening += floatAt(LEADS, index) * heading;
    blocked += blockedOpening(index, floatAt(LEADS, index), heading);
    if (floatAt(LEADS, index) * heading < 0) anyCloses = true;
  }
  // The lead of a press comes and goes with its leash, which can look like closing.
  if (!anyCloses) return breached && opening === 0;
  // With no block, a path is the scout's to judge.
  if (opening >= blocked || (onPath && blocked === 0)) return breached;
  brake();
  return true;
}

/** Stops the DOFs of a grasp that close a measured pair, if it is too near. Returns whether that answers a breach. */
function restrainGrasp(pair: i32): bool {
  const entry = entryOf(ledger(), pair);
  const gap = ledger().least;
  const mayTouch = pairRecord(pair).touchForce > 0;
  const least = greater(entry.limit, criticalGap(pair));
  // A pair that may touch is left to its force limit while it is only the doubt about its joints that brings it near.
  if (mayTouch ? gap >= TOUCH_GAP || doubtOf(ledger(), entry) > TOUCH_GAP : gap >= least) return false;
  // The leads have served by now, until the next round finds them again.
  return stopGraspShort(gapGradient(ledger(), pair, OBSERVED, LEADS), LEADS, !mayTouch) || gap >= criticalGap(pair);
}

/** Live targets wait for a measured pair that is too near, for as long as their set points would close it. */
function restrainTargets(pair: i32): void {
  const dofs = gapGradient(ledger(), pair, OBSERVED, LEADS);
  let opening: f32 = 0;
  for (let index = 0; index < dofCount; index++) {
    const velocity = dofState(index).setVelocity;
    opening += floatAt(LEADS, index) * velocity - blockedOpening(index, floatAt(LEADS, index), velocity);
  }
  if (opening >= 0) return;
  obstruct(pair, dofs, LEADS);
  brakeRequested = true;
}

/** Whether live targets must brake, for a pair that has been found since the last call. */
export function takeBrakeRequest(): bool {
  const requested = brakeRequested;
  brakeRequested = false;
  return requested;
}

/** `driving` says that the motors are taking commands. Otherwise a closing gap is not the controller's doing. */
function measure(pair: i32, exact: f32, plenty: f32, driving: bool): bool {
  const critical = keptGap(pair);
  if (!measurePair(ledger(), pair, critical, exact, plenty)) return false;
  const entry = entryOf(ledger(), pair);
  const gap = ledger().least;
  const limit = (entry.limit = lesser(entry.limit, critical));
  const mayTouch = pairRecord(pair).touchForce > 0;
  const restrained = isGrasping() && restrainGrasp(pair);
  const forgive = restrained || mayTouch || !driving || !everProven;
  const breached = bookGap(entry, gap, critical, mayTouch ? TOUCH_TOLERANCE : TOLERANCE, forgive);
  if (mayTouch ? !trackContact(ledger(), pair) : judgeHeading(pair, breached && !forgive)) {
    if (live && !mayTouch) restrainTargets(pair);
    else if (driving) raiseBetween(Fault.Guard, ledger().shapeA, ledger().shapeB, gap, limit);
  }
  noteGap(pair, exact);
  return true;
}

export function watch(driving: bool): void {
  provenAge = min<i32>(provenAge + 1, MAX_AGE);
  roundAge = min<i32>(roundAge + 1, MAX_AGE);
  if (resting) {
    resting = false;
    return;
  }
  if (!hasDue(ledger()) && !beginRound()) return;
  for (; hasDue(ledger()); ledger().dueNext++) {
    const pair = nextDue(ledger());
    const travel = everProven ? lesser(travelOf(entryOf(ledger(), pair)), FAR) : 0;
    const exact = keptGap(pair) + TOLERANCE;
    if (!measure(pair, exact, exact + PLENTY + travel * PLENTY_ROUNDS, driving)) return;
  }
  provenAge = roundAge;
  resting = everProven = true;
}

function search(pair: i32, above: f32, driving: bool): bool {
  const exact = greater(leastGap + above, keptGap(pair) + TOLERANCE);
  const finished = measure(pair, exact, exact + SEARCH, driving);
  ledger().cell = 0;
  return finished;
}

/** Spends what is left of the budget on the least gap: measures it again, and one other pair that might be nearer. */
export function searchLeastGap(driving: bool): void {
  if (hasDue(ledger()) || !everProven || pairCount === 0) return;
  if (resting && leastPair >= 0 && !search(leastPair, SEARCH, driving)) return;
  for (let tries = 0; tries < SEARCHED_PAIRS; tries++) {
    searchedPair = (searchedPair + 1) % pairCount;
    const entry = entryOf(ledger(), searchedPair);
    if (searchedPair === leastPair || entry.slack + entry.limit >= leastGap) continue;
    search(searchedPair, 0, driving);
    return;
  }
}
