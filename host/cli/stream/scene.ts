// The simulated hand's world, for `knuckle stream`: balls to put in it, and the contacts that the plant finds there.
import type { Bench } from "../../board/connect.js";
import { InputError } from "../../files/input-error.js";
import * as transform from "../../math/transform.js";
import type { Hand } from "../../model/hand.js";
import { matchesPair } from "../../model/patterns.js";
import type { Contact } from "../../plant/plant.js";
import type { LockStep } from "../../virtual/lock-step.js";
import type { JsonLines } from "../json-lines.js";
import type { SceneRequest } from "./request.js";

type ContactKind = "object" | "touch" | "collision";

interface PairContact {
  readonly pair: readonly [string, string];
  readonly kind: ContactKind;
  /** In newtons. */
  readonly force: number;
}

/** `what` is the option or command that needs it. */
export function simulationOf({ lockStep }: Bench, what: string): LockStep {
  if (lockStep) return lockStep;
  throw new InputError(`${what} is for a hand that this command simulates. Leave out --port, or add --simulate.`);
}

export function changeScene(bench: Bench, request: SceneRequest): void {
  const { plant } = simulationOf(bench, `"${request.command}"`);
  if (request.command === "remove") return plant.remove(request.name);
  plant.place({
    name: request.name,
    solids: [{ origin: transform.IDENTITY, geometry: { kind: "sphere", radius: request.sphere } }],
    pose: transform.fromTranslation(request.xyz),
  });
}

function kindOf({ links, guard }: Hand, pair: PairContact["pair"]): ContactKind {
  const isOfHandFile = (name: string): boolean => [...links, ...guard.obstacles].some((part) => part.name === name);
  if (!pair.every(isOfHandFile)) return "object";
  return guard.touch.some((rule) => matchesPair(rule.pair, ...pair)) ? "touch" : "collision";
}

/** The force of each pair, summed over its points of contact. A key is the pair as JSON. */
function forcesByPair(contacts: readonly Contact[]): Map<string, number> {
  const forces = new Map<string, number>();
  for (const { a, b, force } of contacts) {
    const key = JSON.stringify([a, b].sort());
    forces.set(key, (forces.get(key) ?? 0) + force);
  }
  return forces;
}

/**
 * Looks in every tick, so that no knock is missed. About `rateHz` times a second, a line gives each pair that has
 * touched since the last, with its greatest force. One line with none says that all have parted.
 * Returns what writes the ticks that are left over at the end.
 */
export function reportContacts(simulation: LockStep, lines: JsonLines, rateHz: number): () => void {
  const { plant } = simulation;
  const peaks = new Map<string, number>();
  let slot = 0;
  let touched = false;

  function report(): void {
    const contacts = Array.from(peaks, ([key, force]): PairContact => {
      const pair = JSON.parse(key) as [string, string];
      return { pair, kind: kindOf(plant.hand, pair), force };
    });
    if (touched || contacts.length > 0) lines.send({ type: "contacts", contacts });
    touched = contacts.length > 0;
    peaks.clear();
  }

  simulation.onBeat(() => {
    for (const [key, force] of forcesByPair(plant.contacts())) peaks.set(key, Math.max(force, peaks.get(key) ?? 0));
    const now = Math.floor(simulation.now() * rateHz);
    if (now !== slot) report();
    slot = now;
  });
  return () => {
    if (peaks.size > 0) report();
  };
}
