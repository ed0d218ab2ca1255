// The figures in the corner of the 3D view.
import { brief, quoteAll } from "../../files/words.js";
import type { HandState } from "../../link/telemetry.js";
import type { ShownContact } from "../protocol.js";
import { find, fixed, setFacts } from "./dom.js";
import type { Figure } from "./view/figure.js";
import { describeClosest } from "./words.js";

/** With no state, it is empty. */
export function showReadout(figure: Figure, state?: HandState, contacts: readonly ShownContact[] = []): void {
  const facts: [string, string][] = [];
  if (state) {
    const { declutched, heat } = state;
    const force = contacts.reduce((sum, contact) => sum + (contact.force ?? 0), 0);
    if (contacts.length > 0) facts.push(["Contacts", `${contacts.length}, with ${brief(force)} N in all`]);
    if (figure.hasClutches)
      facts.push(["Clutches", declutched.length > 0 ? `${quoteAll(declutched)} released` : "all engaged"]);
    facts.push(["Closest pair", describeClosest(state)], ["Hottest motor", `${fixed(heat * 100, 0)}% of its limit`]);
  }
  setFacts(find("dl", "readout"), facts);
}
