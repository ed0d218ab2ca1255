// Finds a link, joint, DOF or object by the name that a test gave.
import { InputError } from "../files/input-error.js";
import { didYouMean, quote } from "../files/words.js";

export function indexOfName(items: readonly { readonly name: string }[], name: string, kind: string): number {
  const index = items.findIndex((item) => item.name === name);
  if (index >= 0) return index;
  const names = items.map((item) => item.name);
  throw new InputError(`The plant has no ${kind} ${quote(name)}. ${didYouMean(name, names)}`);
}
