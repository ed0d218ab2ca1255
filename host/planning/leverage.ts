// Which DOFs move one body against another, and how fast they can close a guarded pair.
import type { GuardModel } from "../guard/guard-model.js";
import { rigidBodies } from "../model/bodies.js";
import type { Hand } from "../model/hand.js";

interface Drive {
  readonly joint: number;
  readonly dof: number;
  readonly share: number;
}

/** For each body, what drives each joint on the way from the root to it. */
function drivesOf(hand: Hand): Drive[][] {
  const driven = hand.dofs.flatMap(({ joints }, dof) => joints.map(({ joint, share }) => ({ joint, dof, share })));
  const chains: Drive[][] = [];
  for (const { parent, joint } of rigidBodies(hand)) {
    chains.push(parent < 0 ? [] : [...chains[parent], ...driven.filter((drive) => drive.joint === joint)]);
  }
  return chains;
}

/** For each guarded pair and each DOF: the most that the gap changes, in metres, for one unit of the DOF. */
export function closingRates(hand: Hand, { parts, pairs }: GuardModel): number[][] {
  const chains = drivesOf(hand);
  return pairs.map(({ a, b }) => {
    const rates = hand.dofs.map(() => 0);
    for (const [part, other] of [
      [parts[a], parts[b]],
      [parts[b], parts[a]],
    ]) {
      chains[part.body].forEach((drive, depth) => {
        if (!chains[other.body].includes(drive)) rates[drive.dof] += Math.abs(drive.share) * part.reach[depth];
      });
    }
    return rates;
  });
}

/** Gives the DOFs that move one of two links against the other. Any other name is an obstacle's, on the root. */
export function dofsBetween(hand: Hand): (pair: readonly [string, string]) => Set<number> {
  const chains = drivesOf(hand);
  const chainOf = new Map(
    rigidBodies(hand).flatMap(({ links }, body) => links.map(({ link }) => [hand.links[link].name, chains[body]])),
  );
  return (pair) => {
    const [a, b] = pair.map((name) => chainOf.get(name) ?? []);
    return new Set([...a, ...b].filter((drive) => a.includes(drive) !== b.includes(drive)).map(({ dof }) => dof));
  };
}
