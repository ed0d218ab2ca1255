// Pairs that may touch: they meet slowly enough not to knock, and then press with no more than their force.
import { HEAVIEST_INERTIA } from "../../../shared/limits";
import { COST_TERM, spend } from "../budget";
import { Near } from "../distance/near";
import { dofState } from "../dof";
import { Vec } from "../geometry";
import { copyWords, floatAt, setFloatAt } from "../memory";
import { dofRecord, pairRecord } from "../model/hand";
import { greater } from "../scalar";
import { brakingOf } from "./braking";
import { findSlopes, Gap, GAP_BYTES, MAX_TERMS } from "./gaps";
import { wishOf } from "./wishes";

/** Nearer than this, a pair counts as touching, so that the limit is in force before the links meet. */
export const TOUCH_GAP: f32 = 0.002;

/** The links are down to their meeting speed at this gap, which allows for the sensors' steps. */
const MEETING_GAP: f32 = 0.0003;
/** In seconds: an impact between hard links is over in about this time. */
const IMPACT_TIME: f32 = 0.002;
/** A pair that presses with this share of its force has met, and its set points may go on as fast as they like. */
const MET: f32 = 0.7;
/** Against the normal's, the weight of the belief that a contact has no friction. It settles a finger with one motor. */
const FRICTIONLESS: f32 = 0.01;

@unmanaged
class Contact {
  /** The gap as it was measured, and whether that was in the survey under way. */
  measured!: f32;
  fresh!: i32;

  get gap(): Gap {
    return changetype<Gap>(changetype<usize>(this) + offsetof<Contact>());
  }

  /** For each of its DOFs, what a unit of that one's force adds to the force along the normal. */
  get weights(): usize {
    return changetype<usize>(this) + offsetof<Contact>() + GAP_BYTES;
  }
}

@unmanaged
class Touches {
  count!: i32;
  /** A bit for each DOF that moves one of the pairs, and for each that is slowed for one. */
  nearDofs!: u32;
  slowedDofs!: u32;
  /** Whether some contact was at its force limit this tick. */
  pressing!: bool;
}

const MAX_CONTACTS = 8;
const CONTACT_BYTES: i32 = 8 + GAP_BYTES + MAX_TERMS * 4;
const CONTACTS = memory.data(MAX_CONTACTS * CONTACT_BYTES, 4);
const STATE = changetype<Touches>(memory.data(16, 4));
const TANGENT = changetype<Vec>(memory.data(12, 4));
/** The slopes along the contact's two tangents. */
const FIRST = memory.data(MAX_TERMS * 4, 4);
const SECOND = memory.data(MAX_TERMS * 4, 4);

function contactAt(slot: i32): Contact {
  return changetype<Contact>(CONTACTS + usize(slot * CONTACT_BYTES));
}

export function forgetContacts(): void {
  STATE.count = STATE.nearDofs = STATE.slowedDofs = 0;
  STATE.pressing = false;
}

export function isPressing(): bool {
  return STATE.pressing;
}

export function touchDofs(): u32 {
  return STATE.nearDofs;
}

export function slowedForTouch(): u32 {
  return STATE.slowedDofs;
}

function dot(a: usize, b: usize, terms: i32): f32 {
  let sum: f32 = 0;
  for (let term = 0; term < terms; term++) sum += floatAt(a, term) * floatAt(b, term);
  return sum;
}

/**
 * The contact's force is the one that best explains its DOFs' forces, by least squares. Friction may carry a part of
 * those, so what a force along a tangent would explain is taken out of the normal's slopes.
 */
function weigh(contact: Contact, near: Near): void {
  const gap = contact.gap;
  const terms: i32 = gap.terms;
  const n = near.normal;
  if (abs<f32>(n.x) < 0.7) TANGENT.set(0, n.z, -n.y);
  else TANGENT.set(-n.z, 0, n.x);
  findSlopes(FIRST, gap, near.point, TANGENT);
  const t = TANGENT;
  t.set(n.y * t.z - n.z * t.y, n.z * t.x - n.x * t.z, n.x * t.y - n.y * t.x);
  findSlopes(SECOND, gap, near.point, TANGENT);

  spend(terms * COST_TERM * 4);
  const prior = dot(gap.slopes, gap.slopes, terms) * FRICTIONLESS + 1e-12;
  const aa = dot(FIRST, FIRST, terms) + prior;
  const bb = dot(SECOND, SECOND, terms) + prior;
  const ab = dot(FIRST, SECOND, terms);
  const na = dot(gap.slopes, FIRST, terms);
  const nb = dot(gap.slopes, SECOND, terms);
  const inverse = f32(1) / (aa * bb - ab * ab);
  const ofFirst = (na * bb - nb * ab) * inverse;
  const ofSecond = (nb * aa - na * ab) * inverse;
  for (let term = 0; term < terms; term++) {
    const rest = gap.slopeAt(term) - ofFirst * floatAt(FIRST, term) - ofSecond * floatAt(SECOND, term);
    setFloatAt(contact.weights, term, rest);
  }
  const scale = f32(-1) / (dot(contact.weights, gap.slopes, terms) + 1e-12);
  for (let term = 0; term < terms; term++) setFloatAt(contact.weights, term, floatAt(contact.weights, term) * scale);
}

/** Takes in a gap that has just been measured as `value`. Returns false if there is no slot for it. */
export function addContact(gap: Gap, value: f32, near: Near): bool {
  let slot = 0;
  while (slot < STATE.count && contactAt(slot).gap.pair !== gap.pair) slot++;
  if (slot === MAX_CONTACTS) return false;
  const contact = contactAt(slot);
  if (slot === STATE.count) STATE.count++;
  else if (contact.fresh && contact.measured <= value) return true;
  copyWords(changetype<usize>(contact.gap), changetype<usize>(gap), GAP_BYTES);
  contact.measured = value;
  contact.fresh = 1;
  if (value < TOUCH_GAP) weigh(contact, near);
  return true;
}

/** Call as a survey ends. Drops the pairs that it has not found near. Returns whether any are left. */
export function reviewContacts(): bool {
  STATE.nearDofs = 0;
  for (let slot = STATE.count - 1; slot >= 0; slot--) {
    const contact = contactAt(slot);
    if (contact.fresh) STATE.nearDofs |= contact.gap.dofs;
    else copyWords(changetype<usize>(contact), changetype<usize>(contactAt(--STATE.count)), CONTACT_BYTES);
    contact.fresh = 0;
  }
  return STATE.count > 0;
}

/** Slows all of a pair's DOFs alike, so that the links meet where they were going to. `seconds` is the surveys' lag. */
function slowApproach(contact: Contact, seconds: f32): void {
  const gap = contact.gap;
  spend(i32(gap.terms) * COST_TERM * 3);
  let closing: f32 = 0;
  let stopping: f32 = 0;
  let lightness: f32 = 0;
  let pressed: f32 = 0;
  for (let term = 0; term < i32(gap.terms); term++) {
    const index = gap.dofAt(term);
    const slope = gap.slopeAt(term);
    const dof = dofState(index);
    const braking = brakingOf(index);
    closing -= slope * wishOf(index).allowed;
    stopping = greater(stopping, braking.response + abs<f32>(dof.setVelocity) * braking.coast);
    lightness += (slope * slope) / dofRecord(index).inertia;
    pressed += floatAt(contact.weights, term) * dof.kp * dof.error;
  }
  const force = pairRecord(gap.pair).touchForce;
  if (contact.measured < TOUCH_GAP && pressed > force * MET) return;
  const meeting = (force * IMPACT_TIME * lightness) / f32(HEAVIEST_INERTIA);
  const allowed = meeting + greater(gap.value - MEETING_GAP, 0) / (stopping + seconds);
  if (!(closing > allowed)) return;
  for (let term = 0; term < i32(gap.terms); term++) wishOf(gap.dofAt(term)).allowed *= allowed / closing;
  STATE.slowedDofs |= gap.dofs;
}

export function slowApproaches(seconds: f32): void {
  STATE.slowedDofs = 0;
  for (let slot = 0; slot < STATE.count; slot++) slowApproach(contactAt(slot), seconds);
}

/** Scales all of a contact's efforts alike, which keeps the direction of the press, so the fingers do not slide off. */
export function limitTouchForces(): void {
  STATE.pressing = false;
  for (let slot = 0; slot < STATE.count; slot++) {
    const contact = contactAt(slot);
    if (!(contact.measured < TOUCH_GAP)) continue;
    const gap = contact.gap;
    spend(i32(gap.terms) * COST_TERM);
    let force: f32 = 0;
    for (let term = 0; term < i32(gap.terms); term++) {
      force += floatAt(contact.weights, term) * dofState(gap.dofAt(term)).effort;
    }
    const limit = pairRecord(gap.pair).touchForce;
    if (!(force > limit)) continue;
    STATE.pressing = true;
    for (let term = 0; term < i32(gap.terms); term++) dofState(gap.dofAt(term)).effort *= limit / force;
  }
}
