// Grasps, meshes and files for the grasp tests.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { contactWrenches } from "../../host/grasp/wrench/wrenches.js";
import { weld } from "../../host/solids/weld.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";

export const RADIUS = 0.04;

export const graspOf = (contacts, more = {}) => ({
  contacts,
  centerOfMass: vec3.ZERO,
  torqueRadius: RADIUS,
  coneEdges: 8,
  ...more,
});

/** Pushes on a ball from the unit direction `side`. */
export const onBall = (side, friction = 0.5, more = {}) => ({
  position: vec3.scale(side, RADIUS),
  normal: vec3.scale(side, -1),
  friction,
  ...more,
});

// prettier-ignore
export const SIX_SIDES = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];

export const sixFaces = (friction = 0.5, more = {}) =>
  graspOf(
    SIX_SIDES.map((side) => onBall(side, friction)),
    more,
  );

export const randomDirection = (random) => vec3.normalize([random() - 0.5, random() - 0.5, random() - 0.5]);

export function randomContact(random) {
  const side = randomDirection(random);
  const normal = vec3.normalize(vec3.subtract(vec3.scale(randomDirection(random), 0.4), side));
  return { position: vec3.scale(side, RADIUS * (0.5 + random())), normal, friction: 0.2 + random() };
}

export const randomGrasp = (random, count, more = {}) =>
  graspOf(
    Array.from({ length: count }, () => randomContact(random)),
    more,
  );

/** The points whose hull is the space, with an L-infinity sum listed in full. */
export function listedWrenches(grasp, space) {
  const cones = grasp.contacts.map((contact) => contactWrenches(contact, grasp));
  if (space === "l1") return cones.flat();
  const plus = (a, b) => a.map((value, axis) => value + b[axis]);
  return cones.reduce(
    (sums, cone) => sums.flatMap((sum) => [sum, ...cone.map((w) => plus(sum, w))]),
    [[0, 0, 0, 0, 0, 0]],
  );
}

export function expectRelative(actual, expected, tolerance = 1e-9) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.abs(expected),
  );
}

export function expectNear(actual, expected, digits = 9) {
  expect([...actual]).toEqual(expected.map((value) => expect.closeTo(value, digits)));
}

export const solid = (geometry, center = vec3.ZERO) => ({ origin: transform.fromTranslation(center), geometry });

/** The mesh of one of three's geometries. */
export const meshOf = (geometry) =>
  weld([...(geometry.index ? geometry.toNonIndexed() : geometry).attributes.position.array]);

/** Gives a function that names a file in a folder of the test's own, and writes it if given its text. */
export function scratchFiles() {
  const folder = mkdtempSync(join(tmpdir(), "knuckle-grasp-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, text = undefined) => {
    if (text !== undefined) writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
}
