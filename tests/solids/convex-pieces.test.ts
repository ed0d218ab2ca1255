import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convexPieces } from "../../host/solids/convex-pieces.js";
import { convexHull, volumeOf } from "../../host/solids/hull.js";
import * as mat3 from "../../host/math/mat3.js";
import { seededRandom } from "../../host/math/random.js";
import * as transform from "../../host/math/transform.js";
import { hullOf } from "../../host/solids/convex.js";
import { convexDistance } from "../../host/solids/gjk.js";
import { arc, cubes, cup, joined, lathe, meshOf, moved, pointsOf } from "../guard/meshes.js";

const MM = 0.001;
const PRECISION = 3e-6;

function distanceTo(pieces) {
  const hulls = pieces.map((piece) => hullOf(piece.flat()));
  return (point) => Math.min(...hulls.map((hull) => convexDistance(hull, hullOf(point), transform.IDENTITY, Infinity)));
}
const farthest = (pieces, points) => Math.max(...points.map(distanceTo(pieces)));

const angle = fc.double({ min: -3, max: 3, noNaN: true });
const turn = fc.tuple(angle, angle, angle).map((rpy) => transform.from(mat3.fromRollPitchYaw(rpy), [0.1, 0, -0.2]));
const cell = fc.tuple(fc.nat(3), fc.nat(3), fc.nat(2));

describe("convexHull", () => {
  test("holds every point, however flat, thin or repeated they are", () => {
    const squash = fc.constantFrom(0, 1e-12, 1e-5, 1);
    fc.assert(
      fc.property(fc.array(cell, { minLength: 1, size: "medium" }), squash, squash, turn, (cells, y, z, pose) => {
        const points = cells.map((at) => transform.apply(pose, [at[0] * 0.02, at[1] * 0.02 * y, at[2] * 0.02 * z]));
        expect(farthest([convexHull(points).vertices], points)).toBeLessThan(PRECISION);
      }),
      { numRuns: 300 },
    );
  });

  test("finds the eight corners and the volume of a lattice", () => {
    const hull = convexHull(
      Array.from({ length: 125 }, (_, at) => [at % 5, Math.floor(at / 5) % 5, Math.floor(at / 25)]),
    );
    expect(hull.vertices).toHaveLength(8);
    expect(volumeOf(hull)).toBeCloseTo(64, 6);
  });
});

describe("convexPieces", () => {
  test("leaves a convex mesh of 100,000 triangles whole", () => {
    expect(convexPieces(lathe(arc(0.03, 200), 250), MM, 16)).toHaveLength(1);
  });

  test("contains the inside of any heap of cubes, at any count of pieces", () => {
    const random = seededRandom(1);
    const heap = fc.uniqueArray(cell, { minLength: 2, maxLength: 40, size: "max", selector: String });
    fc.assert(
      fc.property(heap, turn, fc.integer({ min: 1, max: 40 }), (cells, pose, maxPieces) => {
        const pieces = convexPieces(moved(cubes(cells, 0.01), pose), 0.5 * MM, maxPieces);
        const inside = cells.flatMap((at) =>
          Array.from({ length: 8 }, () =>
            transform.apply(
              pose,
              at.map((value) => (value + random()) * 0.01),
            ),
          ),
        );
        expect(pieces.length).toBeLessThanOrEqual(maxPieces);
        expect(farthest(pieces, inside)).toBeLessThan(PRECISION);
      }),
      { numRuns: 20 },
    );
  });

  test("cuts an L into two bars", () => {
    // prettier-ignore
    const pieces = convexPieces(cubes([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [0, 2, 0]], 0.01), 0.5 * MM, 16);
    expect(pieces).toHaveLength(2);
    expect(volumeOf(convexHull(pieces[0])) + volumeOf(convexHull(pieces[1]))).toBeCloseTo(5e-6, 8);
  });

  test("keeps a cup hollow and its walls solid", () => {
    const pieces = convexPieces(cup(), 2 * MM, 48);
    const ring = (radius, z) => arc(radius, 60, 2 * Math.PI).map(([x, y]) => [x, y, z]);
    expect(farthest(pieces, [...ring(0.038, 0.04), ...ring(0.02, 0.002), [0, 0, 0.002]])).toBeLessThan(PRECISION);
    const hollow = [0.008, 0.04, 0.079].flatMap((z) => [...ring(0.033, z), ...ring(0.015, z)]);
    expect(Math.min(...hollow.map(distanceTo(pieces)))).toBeGreaterThan(0);
  });

  test("gives overlapping closed parts a piece each", () => {
    const ball = lathe(arc(0.02, 12), 16);
    const pair = joined(ball, moved(ball, transform.fromTranslation([0.03, 0, 0])));
    expect(convexPieces(pair, 0.5 * MM, 16)).toHaveLength(2);
  });

  test("fills a mesh that has lost a triangle, whichever way it is wound", () => {
    const { vertices, triangles } = lathe(arc(0.01, 12, 2 * Math.PI, 0.03).slice(1), 24);
    const core = arc(0.03, 90, 2 * Math.PI).map(([x, y]) => [x, y, 0]);
    for (const open of [triangles.slice(3), triangles.slice(3).reverse()]) {
      expect(farthest(convexPieces({ vertices, triangles: open }, MM, 40), core)).toBeLessThan(PRECISION);
    }
  });

  test("fills a mesh whose patches are parted by cracks", () => {
    const outline = arc(0.01, 12, 2 * Math.PI, 0.03);
    const bands = [0, 3, 6, 9].map((first) => {
      const { vertices, triangles } = lathe(outline.slice(first, first + 4), 24);
      // Without the strip that closes the outline.
      const band = { vertices, triangles: triangles.filter((_, corner) => corner % 24 < 18) };
      return moved(band, transform.fromTranslation([0, 0, first * 1e-9]));
    });
    const core = arc(0.03, 90, 2 * Math.PI).map(([x, y]) => [x, y, 0]);
    expect(farthest(convexPieces(joined(...bands), MM, 40), core)).toBeLessThan(PRECISION);
  });

  test("follows the outline of a flat mesh", () => {
    // prettier-ignore
    const sheet = meshOf(
      [[0, 0, 0], [0.03, 0, 0], [0.03, 0.01, 0], [0.01, 0.01, 0], [0.01, 0.03, 0], [0, 0.03, 0]],
      [[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]],
    );
    const pieces = convexPieces(sheet, 0.5 * MM, 8);
    expect(farthest(pieces, [...pointsOf(sheet), [0.005, 0.005, 0]])).toBeLessThan(PRECISION);
    expect(distanceTo(pieces)([0.015, 0.015, 0])).toBeGreaterThan(4 * MM);
  });

  test("takes a mesh with no triangles, or with no area", () => {
    expect(convexPieces(meshOf([], []), MM, 8)).toEqual([]);
    expect(convexPieces(meshOf([[1, 2, 3]], [[0, 0, 0]]), MM, 8)).toEqual([[[1, 2, 3]]]);
  });
});
