// Pairs that may touch: while one is in contact, its DOFs press with no more than its force.
import { MAX_DOFS } from "../../../shared/limits";
import { dofState } from "../dof";
import { OBSERVED } from "../sensing/observer";
import { element, floatAt, hasBit } from "../memory";
import { dofCount, pairRecord, period } from "../model/hand";
import { clamp } from "../scalar";
import { Ledger } from "../distance/bounds";
import { gapGradient } from "../distance/measure";

/** Nearer than this, a pair counts as touching, so that the limit is in force before the links meet. */
export const TOUCH_GAP: f32 = 0.002;

/** The force is let in over this time, and only while the links close slower than this, so that they meet softly. */
const RAMP_SECONDS: f32 = 0.15;
const GENTLE_SPEED: f32 = 0.012;

@unmanaged
class Contact {
  pair!: i32;
  /** A bit for each DOF that moves the pair. 0 for a free slot. */
  dofs!: u32;
  /** The share of the pair's force that it may use now. */
  allowed!: f32;
}

const MAX_CONTACTS = 8;
const CONTACTS = memory.data(MAX_CONTACTS * 12, 4);
const GRADIENTS = memory.data(MAX_CONTACTS * MAX_DOFS * 4, 4);

/** Whether some contact was at its force limit this tick. */
export let pressing = false;

function gradientOf(slot: i32): usize {
  return GRADIENTS + usize(slot) * MAX_DOFS * 4;
}

export function forgetContacts(): void {
  pressing = false;
  for (let slot = 0; slot < MAX_CONTACTS; slot++) element<Contact>(CONTACTS, slot).dofs = 0;
}

/** The slot that a pair has, or else a free one, or -1. */
function slotFor(pair: i32): i32 {
  let free = -1;
  for (let slot = 0; slot < MAX_CONTACTS; slot++) {
    const contact = element<Contact>(CONTACTS, slot);
    if (contact.dofs === 0) free = slot;
    else if (contact.pair === pair) return slot;
  }
  return free;
}

/** Takes note of a measured pair that may touch. Returns false if it touches and there is no slot left for it. */
export function trackContact(ledger: Ledger, pair: i32): bool {
  const slot = slotFor(pair);
  const touches = ledger.least < TOUCH_GAP;
  if (slot < 0) return !touches;
  const contact = element<Contact>(CONTACTS, slot);
  if (contact.dofs === 0) contact.allowed = 0;
  contact.pair = pair;
  contact.dofs = touches ? gapGradient(ledger, pair, OBSERVED, gradientOf(slot)) : 0;
  return true;
}

function closingSpeed(dofs: u32, gradient: usize): f32 {
  let speed: f32 = 0;
  for (let rest = dofs; rest !== 0; rest &= rest - 1) {
    speed -= floatAt(gradient, ctz<u32>(rest)) * dofState(ctz<u32>(rest)).velocity;
  }
  return speed;
}

/** The force along the contact's normal that best explains its DOFs' efforts, by least squares. */
function pressingForce(dofs: u32, gradient: usize): f32 {
  let work: f32 = 0;
  let arms: f32 = 1e-12;
  for (let rest = dofs; rest !== 0; rest &= rest - 1) {
    const index = ctz<u32>(rest);
    const arm = floatAt(gradient, index);
    work -= arm * dofState(index).effort;
    arms += arm * arm;
  }
  return work / arms;
}

/** Scales all of a contact's efforts alike, which keeps the direction of the press, so the fingers do not slide off. */
export function limitTouchForces(): void {
  pressing = false;
  for (let slot = 0; slot < MAX_CONTACTS; slot++) {
    const contact = element<Contact>(CONTACTS, slot);
    if (contact.dofs === 0) continue;
    const step = period / RAMP_SECONDS;
    const gentle = closingSpeed(contact.dofs, gradientOf(slot)) < GENTLE_SPEED;
    contact.allowed = clamp(contact.allowed + (gentle ? step : -step), 0, 1);
    const limit = pairRecord(contact.pair).touchForce * contact.allowed;
    const force = pressingForce(contact.dofs, gradientOf(slot));
    if (!(force > limit)) continue;
    pressing = true;
    for (let index = 0; index < dofCount; index++) {
      if (hasBit(contact.dofs, index)) dofState(index).effort *= limit / force;
    }
  }
}
