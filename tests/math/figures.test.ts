// Aligned boxes, planes and lines.
import fc from "fast-check";
import { Box3, Plane } from "three";
import { describe, expect, test } from "vitest";
import * as aabb from "../../host/math/aabb.js";
import * as line from "../../host/math/line.js";
import * as plane from "../../host/math/plane.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { anyDirection, anyPoint, anyTransform, expectClose, forAll, three, threeMatrix } from "./support.js";

describe("aligned boxes", () => {
  const anyPoints = fc.array(anyPoint, { minLength: 1, maxLength: 5 });
  const expectBox = (ours, theirs) => expectClose([ours.min, ours.max], [theirs.min.toArray(), theirs.max.toArray()]);

  test("agree with three.js", () => {
    forAll(anyPoints, anyPoints, anyPoint, anyTransform, (first, second, point, by) => {
      const [a, b] = [first, second].map(aabb.fromPoints);
      const [theirA, theirB] = [first, second].map((points) => new Box3().setFromPoints(points.map(three)));
      expectBox(aabb.union(a, b), theirA.clone().union(theirB));
      expectBox(aabb.transformed(a, by), theirA.clone().applyMatrix4(threeMatrix(by)));
      expectBox(aabb.fromPoints(aabb.corners(a)), theirA);
      expect(aabb.intersects(a, b)).toBe(theirA.intersectsBox(theirB));
      expect(aabb.contains(a, b)).toBe(theirA.containsBox(theirB));
      expect(aabb.containsPoint(a, point)).toBe(theirA.containsPoint(three(point)));
      expectClose(vec3.distance(aabb.clamp(a, point), point), theirA.distanceToPoint(three(point)));
    });
  });

  test("have a volume, an overlap and a gap", () => {
    const box = aabb.fromCenter([1, 1, 1], [1, 2, 3]);
    expect(aabb.volume(box)).toBe(48);
    expect(aabb.intersection(box, { min: [1, 1, 1], max: [9, 9, 9] })).toEqual({ min: [1, 1, 1], max: [2, 3, 4] });
    expect(aabb.distance(box, { min: [5, 7, 0], max: [9, 9, 9] })).toBe(5);
  });

  test("an empty box stays empty", () => {
    expect(aabb.volume(aabb.EMPTY)).toBe(0);
    expect(aabb.isEmpty(aabb.transformed(aabb.fromPoints([]), transform.IDENTITY))).toBe(true);
  });
});

describe("planes", () => {
  test("agree with three.js", () => {
    forAll(anyPoint, anyDirection, anyPoint, anyTransform, (on, normal, point, by) => {
      const ours = plane.transformed(plane.fromPointAndNormal(on, vec3.scale(normal, 3)), by);
      const theirs = new Plane().setFromNormalAndCoplanarPoint(three(normal), three(on)).applyMatrix4(threeMatrix(by));
      expectClose(plane.signedDistance(ours, point), theirs.distanceToPoint(three(point)));
      expectClose(plane.project(ours, point), theirs.projectPoint(three(point), three(point)).toArray());
    });
  });

  test("meet lines and other planes, unless they are parallel", () => {
    const floor = plane.through([0, 0, 2], [1, 0, 2], [0, 1, 2]);
    expectClose([floor.normal, floor.offset], [0, 0, 1, 2]);
    expect(plane.through([0, 0, 0], [1, 1, 1], [2, 2, 2])).toBeUndefined();
    expectClose(plane.intersectLine(floor, line.through([0, 0, 0], [1, 2, 1])), [2, 4, 2]);
    expect(plane.intersectLine(floor, line.through([0, 0, 0], [1, 2, 0]))).toBeUndefined();
    const edge = plane.intersectPlane(floor, plane.fromPointAndNormal([5, 0, 0], [1, 0, 1]));
    expectClose([edge.origin, edge.direction], [3, 0, 2, 0, 1, 0]);
    expect(plane.intersectPlane(floor, plane.fromPointAndNormal(vec3.ZERO, [0, 0, -1]))).toBeUndefined();
  });
});

test("lines have nearest points, whether skew or parallel", () => {
  const axis = line.through([1, 0, 0], [3, 0, 0]);
  expectClose([line.project(axis, [7, 3, 4]), line.distance(axis, [7, 3, 4])], [7, 0, 0, 5]);
  expectClose(line.nearestPoints(axis, line.through([5, 1, 2], [6, 2, 2])), [4, 0, 0, 4, 0, 2]);
  expectClose(line.nearestPoints(axis, line.through([5, 1, 0], [4, 1, 0])), [1, 0, 0, 1, 1, 0]);
});
