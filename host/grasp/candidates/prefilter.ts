// A quick test that rules out many grasps without force closure, and none with it.
//
// As in "Grasping the Dice by Dicing the Grasp" (Borst, Fischer and Hirzinger, 2003), it guesses a load and checks
// whether any contact can oppose it. It takes each friction cone as round, which holds every pyramid of its edges.
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { Grasp, GraspContact } from "../contact.js";

/** How many forces are tried. */
const FORCE_GUESSES = 4;
/** Torques are tried about the lines through pairs of up to this many contacts. More seldom all turn one way. */
const MAX_HINGED_CONTACTS = 6;

/** A round cone about a contact's normal that holds all its wrenches. */
interface Cone {
  readonly position: Vec3;
  readonly normal: Vec3;
  readonly slide: number;
  readonly twist: number;
}

function coneOf({ position, normal, friction, patchRadius = 0, edges }: GraspContact): Cone {
  const slide = edges?.reduce((most, [along, across]) => Math.max(most, Math.hypot(along, across)), 0) ?? 1;
  const twist = edges?.reduce((most, edge) => Math.max(most, Math.abs(edge[2])), 0) ?? patchRadius;
  return { position, normal, slide: friction * slide, twist: friction * twist };
}

/** The most that the contact's force has along `direction`. */
function mostAlong({ normal, slide }: Cone, direction: Vec3): number {
  return vec3.dot(normal, direction) + slide * vec3.norm(vec3.cross(normal, direction));
}

/** The first guess is against the mean normal. Each next one leans away from the contact that opposed it most. */
function missesAForce(cones: readonly Cone[]): boolean {
  let direction = cones.reduce((sum, { normal }) => vec3.subtract(sum, normal), vec3.ZERO);
  for (let guess = 0; guess < FORCE_GUESSES && vec3.norm(direction) > 0; guess++) {
    const pushes = cones.map((cone) => mostAlong(cone, direction));
    const most = pushes.reduce((a, b) => Math.max(a, b));
    if (most <= 0) return true;
    const { normal } = cones[pushes.indexOf(most)];
    direction = vec3.subtract(direction, vec3.scale(normal, 2 * most));
  }
  return false;
}

/** Two contacts' forces have no torque about the line through them, so the others must turn it both ways. */
function missesATorque(cones: readonly Cone[], first: Cone, second: Cone): boolean {
  const line = vec3.subtract(second.position, first.position);
  const cannotTurn = (axis: Vec3): boolean =>
    cones.every((cone) => {
      const motion = vec3.cross(axis, vec3.subtract(cone.position, first.position));
      return mostAlong(cone, motion) + cone.twist * Math.abs(vec3.dot(axis, cone.normal)) <= 0;
    });
  return vec3.norm(line) > 0 && (cannotTurn(line) || cannotTurn(vec3.scale(line, -1)));
}

/** False only if the grasp has no force closure in all six dimensions. */
export function mayHaveForceClosure({ contacts }: Pick<Grasp, "contacts">): boolean {
  const cones = contacts.map(coneOf);
  if (cones.length < 2 || missesAForce(cones)) return false;
  if (cones.length > MAX_HINGED_CONTACTS) return true;
  return !cones.some((first, index) => cones.slice(index + 1).some((second) => missesATorque(cones, first, second)));
}
