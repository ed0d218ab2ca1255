// Pairs that may touch: they meet slowly enough not to knock, and then press with no more than their force.
//
// A contact has friction, so it is worked out in three directions: along its normal, and along two tangents.
import { HEAVIEST_INERTIA, TOUCHING_GAP } from "../../../shared/limits";
import { DriverKind } from "../../../shared/wiring";
import { COST_TERM, spend } from "../budget";
import { Near } from "../distance/near";
import { Dof, dofState } from "../dof";
import { Vec } from "../geometry";
import { copyWords, floatAt, hasBit } from "../memory";
import { dofRecord, header, pairRecord } from "../model/hand";
import { clamp, greater, lesser } from "../scalar";
import { acceptError } from "../sensing/frozen";
import { brakingOf } from "./braking";
import { velocityNoise } from "./fence";
import { findSlopes, Gap, GAP_BYTES, MAX_TERMS } from "./gaps";
import { Freedom, wishOf } from "./wishes";

export const TOUCH_GAP: f32 = f32(TOUCHING_GAP);

/** The links are down to their meeting speed at this gap, which allows for the sensors' steps. */
const MEETING_GAP: f32 = 0.0003;
/** In seconds: an impact between hard links is over in about this time. */
const IMPACT_TIME: f32 = 0.0015;
/** A path or a press that has this share of the pair's force on it has met, and may go on as fast as it likes. */
const MET: f32 = 0.9;
/** Steered set points go on until they would press this much too hard, which the limit on the efforts then takes off. */
const OVERREACH: f32 = 1.2;
const BAND: f32 = 0.12;
const CONE: f32 = 5;
const FULL_DEPTH: f32 = 0.004;
const FRICTION_SHARE: f32 = 0.6;
const MOST_FOR_FRICTION: f32 = 0.15;
const FELT: f32 = 0.2;
/** The whole force may be this much more than the part along the normal. That bounds it where the normal is wrong. */
const MOST_SLANT: f32 = 1.14;
/** Against the normal's, the weight of the belief that a contact has no friction. It settles a finger with one motor. */
const FRICTIONLESS: f32 = 0.01;
/** One step of an encoder may kick a contact, through the loop's damping, by this share of its force. */
const MOST_KICK: f32 = 0.15;

@unmanaged
class Contact {
  /** The gap as it was measured, and whether that was in the survey under way. */
  measured!: f32;
  fresh!: i32;
  /** The share of their stiffness that its DOFs keep while it touches, for their noise not to knock it. */
  softness!: f32;
  /** The force along the normal that its motors' friction may take up. */
  friction!: f32;
  /** The inverse of J Jᵀ, where the rows of J are the slopes along the normal and the tangents. */
  nn!: f32;
  na!: f32;
  nb!: f32;
  aa!: f32;
  ab!: f32;
  bb!: f32;

  get gap(): Gap {
    return changetype<Gap>(changetype<usize>(this) + offsetof<Contact>());
  }

  get first(): usize {
    return changetype<usize>(this) + offsetof<Contact>() + GAP_BYTES;
  }

  get second(): usize {
    return this.first + MAX_TERMS * 4;
  }
}

@unmanaged
class Touches {
  count!: i32;
  /** A bit for each DOF that moves one of the pairs, and for each that is slowed for one. */
  nearDofs!: u32;
  slowedDofs!: u32;
  squeezingDofs!: u32;
  /** Whether some contact was at its force limit this tick. */
  pressing!: bool;
}

const MAX_CONTACTS = 6;
const CONTACT_BYTES: i32 = 40 + GAP_BYTES + MAX_TERMS * 8;
assert(offsetof<Contact>() === 40);
const CONTACTS = memory.data(MAX_CONTACTS * CONTACT_BYTES, 4);
const STATE = changetype<Touches>(memory.data(20, 4));
/** A direction, or a sum or a force with its parts along the normal and the tangents. */
const VECTOR = changetype<Vec>(memory.data(12, 4));

function contactAt(slot: i32): Contact {
  return changetype<Contact>(CONTACTS + usize(slot * CONTACT_BYTES));
}

export function forgetContacts(): void {
  STATE.count = STATE.nearDofs = STATE.slowedDofs = STATE.squeezingDofs = 0;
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

function findTangents(contact: Contact, near: Near): void {
  const n = near.normal;
  const t = VECTOR;
  if (abs<f32>(n.x) < 0.7) t.set(0, n.z, -n.y);
  else t.set(-n.z, 0, n.x);
  const scale = f32(1) / sqrt<f32>(t.x * t.x + t.y * t.y + t.z * t.z + 1e-12);
  t.set(t.x * scale, t.y * scale, t.z * scale);
  findSlopes(contact.first, contact.gap, near.point, t);
  t.set(n.y * t.z - n.z * t.y, n.z * t.x - n.x * t.z, n.x * t.y - n.y * t.x);
  findSlopes(contact.second, contact.gap, near.point, t);
}

function invert(contact: Contact): void {
  const slopes = contact.gap.slopes;
  const terms: i32 = contact.gap.terms;
  spend(terms * COST_TERM * 3);
  const nn = dot(slopes, slopes, terms) + 1e-8;
  const na = dot(slopes, contact.first, terms);
  const nb = dot(slopes, contact.second, terms);
  const aa = dot(contact.first, contact.first, terms);
  const bb = dot(contact.second, contact.second, terms);
  const ab = dot(contact.first, contact.second, terms);
  const prior = (nn + (aa + bb) * 0.01) * FRICTIONLESS;
  const a = aa + prior;
  const b = bb + prior;
  const scale = f32(1) / (nn * (a * b - ab * ab) + na * (ab * nb - na * b) + nb * (na * ab - a * nb));
  contact.nn = (a * b - ab * ab) * scale;
  contact.na = (ab * nb - na * b) * scale;
  contact.nb = (na * ab - a * nb) * scale;
  contact.aa = (nn * b - nb * nb) * scale;
  contact.ab = (na * nb - nn * ab) * scale;
  contact.bb = (nn * a - na * na) * scale;
}

/** A servo that closes its own loop keeps its gains, and its damping is quiet. */
function isDampedOnBoard(): bool {
  return header().driver !== u8(DriverKind.DynamixelPosition) && header().driver !== u8(DriverKind.Feetech);
}

/** Damping goes with the root of the stiffness. */
function findSoftness(contact: Contact): f32 {
  const gap = contact.gap;
  let kick: f32 = 1e-9;
  for (let term = 0; isDampedOnBoard() && term < i32(gap.terms); term++) {
    const dof = dofState(gap.dofAt(term));
    kick = greater(kick, abs<f32>(gap.slopeAt(term)) * dof.kd * velocityNoise(gap.dofAt(term), dof));
  }
  const share = lesser(
    (pairRecord(gap.pair).touchForce * MOST_KICK * dot(gap.slopes, gap.slopes, gap.terms)) / kick,
    1,
  );
  return share * share;
}

function findFriction(gap: Gap): f32 {
  let sum: f32 = 0;
  for (let term = 0; term < i32(gap.terms); term++)
    sum += abs<f32>(gap.slopeAt(term)) * dofRecord(gap.dofAt(term)).friction;
  return sum / (dot(gap.slopes, gap.slopes, gap.terms) + 1e-8);
}

/** The most that the motors may press a contact with. Friction keeps some of that from it. */
function limitOf(contact: Contact): f32 {
  const force = pairRecord(contact.gap.pair).touchForce;
  return force + lesser(contact.friction * FRICTION_SHARE, force * MOST_FOR_FRICTION);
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
  if (!(value < TOUCH_GAP)) return true;
  findTangents(contact, near);
  invert(contact);
  contact.softness = findSoftness(contact);
  contact.friction = findFriction(contact.gap);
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

/** Adds a DOF's value, times its three slopes, to `VECTOR`. */
function gather(contact: Contact, term: i32, value: f32): void {
  VECTOR.x += contact.gap.slopeAt(term) * value;
  VECTOR.y += floatAt(contact.first, term) * value;
  VECTOR.z += floatAt(contact.second, term) * value;
}

/** Turns the sums in `VECTOR` into what, at the contact, best explains the values that they were gathered from. */
function solve(c: Contact): void {
  const v = VECTOR;
  v.set(
    c.nn * v.x + c.na * v.y + c.nb * v.z,
    c.na * v.x + c.aa * v.y + c.ab * v.z,
    c.nb * v.x + c.ab * v.y + c.bb * v.z,
  );
}

/** With the DOFs' forces gathered: the force that counts against the pair's limit. */
function pressingForce(contact: Contact): f32 {
  solve(contact);
  const whole = sqrt<f32>(VECTOR.x * VECTOR.x + VECTOR.y * VECTOR.y + VECTOR.z * VECTOR.z);
  // Links that are being pulled apart press on nothing, however hard that is done.
  return VECTOR.x < whole * 0.5 ? greater(-VECTOR.x, whole / MOST_SLANT) : 0;
}

/**
 * Steers the DOFs of a contact whose targets lie `depth` past it. Their set points stay where the links met, but for
 * `speed` along the normal. They go aside only as far as the targets lie outside a cone about it, like a part with friction.
 */
function squeeze(gap: Gap, depth: f32, closing: f32, speed: f32, give: f32): void {
  spend(i32(gap.terms) * COST_TERM * 3);
  const steepness = dot(gap.slopes, gap.slopes, gap.terms) + 1e-8;
  let squares: f32 = 0;
  for (let term = 0; term < i32(gap.terms); term++) {
    const way = wayToGoal(gap.dofAt(term));
    squares += way * way;
  }
  const along = (depth * depth) / steepness;
  const sliding = greater(f32(1) - CONE * sqrt<f32>(along / greater(squares - along, 1e-12)), 0);
  for (let term = 0; term < i32(gap.terms); term++) {
    const dof = dofState(gap.dofAt(term));
    const wanted = wishOf(gap.dofAt(term));
    const slope = gap.slopeAt(term);
    const aside = (wanted.allowed + (slope * closing) / steepness) * sliding;
    wanted.allowed = clamp(aside - (slope * speed) / (dof.kp * give), -dof.maxSpeed, dof.maxSpeed);
  }
}

function wayToGoal(index: i32): f32 {
  return wishOf(index).distance + dofState(index).setPoint - dofState(index).position;
}

/** `seconds` is the surveys' lag. */
function slowApproach(contact: Contact, seconds: f32): void {
  const gap = contact.gap;
  const touches = contact.measured < TOUCH_GAP;
  spend(i32(gap.terms) * COST_TERM * 5);
  let closing: f32 = 0;
  let stopping: f32 = 0;
  let lightness: f32 = 0;
  let give: f32 = 0;
  let depth: f32 = 0;
  let steerable = true;
  VECTOR.set(0, 0, 0);
  for (let term = 0; term < i32(gap.terms); term++) {
    const index = gap.dofAt(term);
    const slope = gap.slopeAt(term);
    const dof = dofState(index);
    const braking = brakingOf(index);
    closing -= slope * wishOf(index).allowed;
    stopping = greater(stopping, braking.response + abs<f32>(dof.setVelocity) * braking.coast);
    lightness += (slope * slope) / dofRecord(index).inertia;
    give += (slope * slope) / dof.kp;
    depth -= slope * wayToGoal(index);
    if (wishOf(index).freedom !== Freedom.Steer) steerable = false;
    if (touches) gather(contact, term, dof.kp * dof.error);
  }
  const force = pairRecord(gap.pair).touchForce;
  const pressed: f32 = touches ? pressingForce(contact) : 0;
  const time = stopping + seconds;
  const apart = gap.value;
  const allowed = (force * IMPACT_TIME * lightness) / f32(HEAVIEST_INERTIA) + greater(apart - MEETING_GAP, 0) / time;
  const past = depth - greater(apart, 0);
  if (touches && steerable && past > 0) {
    const wanted = lesser(greater(past / give, (force * past) / FULL_DEPTH), limitOf(contact) * OVERREACH);
    const met: f32 = apart < MEETING_GAP ? greater(pressed - contact.friction * 1.5 - force * FELT, 0) : 0;
    const lacking = wanted - pressed - clamp(wanted - pressed, -force * BAND, force * BAND);
    const speed = lesser((lacking * give) / time, allowed + (met * give) / time);
    if (met > 0) STATE.squeezingDofs |= gap.dofs;
    STATE.slowedDofs |= gap.dofs;
    squeeze(gap, depth, closing, speed, give);
    return;
  }
  if (pressed > force * MET || !(closing > allowed)) return;
  STATE.slowedDofs |= gap.dofs;
  // All alike, so that the links meet where they were going to.
  for (let term = 0; term < i32(gap.terms); term++) wishOf(gap.dofAt(term)).allowed *= allowed / closing;
}

export function slowApproaches(seconds: f32): void {
  STATE.slowedDofs = STATE.squeezingDofs = 0;
  for (let slot = 0; slot < STATE.count; slot++) slowApproach(contactAt(slot), seconds);
}

/** Leaves a DOF `share` of its stiffness, and the root of that of its damping, for speeds that may be only noise. */
function soften(index: i32, dof: Dof, share: f32, root: f32): void {
  const band = velocityNoise(index, dof) * 2;
  const lag = dof.filteredSetVelocity - dof.velocity;
  const damped = dof.kd * dof.filteredSetVelocity;
  dof.effort = (dof.effort - damped) * share + damped - dof.kd * clamp(lag, -band, band) * (f32(1) - root);
}

/** Scales all of a contact's efforts alike, which keeps the direction of the press, so the fingers do not slide off. */
export function limitTouchForces(): void {
  STATE.pressing = false;
  let softened: u32 = 0;
  for (let slot = 0; slot < STATE.count; slot++) {
    const contact = contactAt(slot);
    if (!(contact.measured < TOUCH_GAP)) continue;
    const gap = contact.gap;
    const limit = limitOf(contact);
    spend(i32(gap.terms) * COST_TERM * 3);
    VECTOR.set(0, 0, 0);
    for (let term = 0; term < i32(gap.terms); term++) {
      const dof = dofState(gap.dofAt(term));
      const index = gap.dofAt(term);
      if (hasBit(STATE.squeezingDofs & ~softened, index)) {
        dof.filteredSetVelocity = 0;
        dof.effort = dof.kp * dof.error;
      }
      const arm =
        abs<f32>(gap.slopeAt(term)) + abs<f32>(floatAt(contact.first, term)) + abs<f32>(floatAt(contact.second, term));
      if (abs<f32>(dof.kp * dof.error) < limit * arm * 1.5) acceptError(index);
      gather(contact, term, dof.effort - dof.kd * dof.filteredSetVelocity);
    }
    const force = pressingForce(contact);
    const cut: f32 = force > limit ? limit / force : 1;
    if (force > limit) STATE.pressing = true;
    const root: f32 = isDampedOnBoard() ? sqrt<f32>(contact.softness * cut) : 1;
    for (let term = 0; term < i32(gap.terms); term++) {
      const index = gap.dofAt(term);
      if (hasBit(softened, index)) soften(index, dofState(index), cut, 1);
      else soften(index, dofState(index), cut, root);
    }
    softened |= gap.dofs;
  }
}
