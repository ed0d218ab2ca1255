// Values for DOFs as a caller gives them: all of them in order, or some of them by name.
import { InputError } from "../files/input-error.js";
import { indexOfName, quote } from "../files/words.js";
import type { Hand } from "../model/hand.js";

export type DofValues = readonly number[] | Readonly<Record<string, number>>;

/** Each given value with its DOF's index. `what` names the values in a message. */
export function givenValues(hand: Hand, values: DofValues, what: string): [dof: number, value: number][] {
  const { dofs } = hand;
  if (Array.isArray(values) && values.length !== dofs.length) {
    throw new InputError(
      `There are ${values.length} ${what}s, but the hand has ${dofs.length} DOFs. Give one for each.`,
    );
  }
  return Object.entries(values).map(([key, value]: [string, unknown]) => {
    const dof = Array.isArray(values) ? Number(key) : indexOfName(dofs, key, "DOF");
    if (typeof value === "number" && Number.isFinite(value)) return [dof, value];
    const shown = typeof value === "number" ? String(value) : JSON.stringify(value);
    throw new InputError(`The ${what} of ${quote(dofs[dof].name)} is ${shown}. Give a finite number.`);
  });
}

/** `base`, with the given values in place of its own. */
export function withValues(hand: Hand, base: readonly number[], values: DofValues, what: string): number[] {
  const result = [...base];
  for (const [dof, value] of givenValues(hand, values, what)) result[dof] = value;
  return result;
}
