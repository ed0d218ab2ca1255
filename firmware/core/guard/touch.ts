// Pairs that may touch: while one is in contact, its DOFs press with no more than its force.
import { MAX_DOFS } from "../../../shared/limits";
import { dofState } from "../control/dof";
import { OBSERVED } from "../control/observer";
import { element, floatAt, hasBit } from "../memory";
import { dofCount, pairRecord } from "../model/hand";
import { Ledger } from "./ledger";
import { gapGradient } from "./measure";

/** Nearer than this, a pair counts as touching, so that the limit is in force before the links meet. */
export const TOUCH_GAP: f32 = 0.002;

@unmanaged
class Contact {
  pair!: i32;
  /** A bit for each DOF that moves the pair. 0 for a free slot. */
  dofs!: u32;
}

const MAX_CONTACTS = 8;
const CONTACTS = memory.data(MAX_CONTACTS * 8, 4);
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

/** Takes note of a measured pair that may touch. Returns false if it touches and there is no slot left for it. */
export function trackContact(ledger: Ledger, pair: i32): bool {
  let free = -1;
  for (let slot = 0; slot < MAX_CONTACTS; slot++) {
    const contact = element<Contact>(CONTACTS, slot);
    if (contact.pair === pair) contact.dofs = 0;
    if (contact.dofs === 0) free = slot;
  }
  if (ledger.least >= TOUCH_GAP) return true;
  if (free < 0) return false;
  const contact = element<Contact>(CONTACTS, free);
  contact.pair = pair;
  contact.dofs = gapGradient(ledger, pair, OBSERVED, gradientOf(free));
  return true;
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
    const limit = pairRecord(contact.pair).touchForce;
    const force = pressingForce(contact.dofs, gradientOf(slot));
    if (!(force > limit)) continue;
    pressing = true;
    for (let index = 0; index < dofCount; index++) {
      if (hasBit(contact.dofs, index)) dofState(index).effort *= limit / force;
    }
  }
}
