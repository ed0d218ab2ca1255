// Candidate grasps by "Grasping the Dice by Dicing the Grasp": contacts thrown at random over an object's surface.
import type { Random } from "../../math/random.js";
import * as vec3 from "../../math/vec3.js";
import { requireCount, requireSize } from "../checks.js";
import { DEFAULT_CONE_EDGES, type Grasp } from "../contact.js";
import type { GraspObject } from "../object/object.js";
import { PREFILTER } from "./filters.js";
import { type Candidates, searchCandidates, type SearchOptions } from "./search.js";

export interface DiceOptions extends SearchOptions {
  /** How many each grasp has. */
  readonly contacts: number;
  readonly friction: number;
  /** Makes them soft fingers. */
  readonly patchRadius?: number;
  readonly coneEdges?: number;
  /** Whether the prefilter runs before `filters`, as it does by default. */
  readonly prefilter?: boolean;
}

/** In the object's frame. A candidate is sure to have force closure only if `forceClosureFilter` is in `filters`. */
export function diceCandidates(object: GraspObject, options: DiceOptions): Candidates {
  const { contacts, friction, patchRadius, coneEdges = DEFAULT_CONE_EDGES, prefilter = true, filters = [] } = options;
  requireCount("contacts", contacts, 2);
  requireCount("coneEdges", coneEdges, 1);
  requireSize("friction", friction);
  requireSize("patchRadius", patchRadius ?? 0);
  const material = patchRadius === undefined ? { friction } : { friction, patchRadius };
  const draw = (random: Random): Grasp => ({
    contacts: Array.from({ length: contacts }, () => {
      const { point, normal } = object.sample(random);
      return { position: point, normal: vec3.scale(normal, -1), ...material };
    }),
    centerOfMass: object.centerOfMass,
    torqueRadius: object.radius,
    coneEdges,
  });
  return searchCandidates(draw, { ...options, filters: prefilter ? [PREFILTER, ...filters] : filters });
}
