// Contact points, normals and depths.
import fc from "fast-check";
import { TorusGeometry } from "three";
import { expect, test } from "vitest";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { contactsBetween } from "../../host/proximity/contacts.js";
import { isWithin } from "../../host/proximity/distance.js";
import { anyDirection, anyTransform, expectClose, forAll } from "../math/support.js";
import { at, box, boxCorners, cornersOf, cubeCorners, cylinder, placed, soup, sphere } from "./support.js";

function expectContact(a, b, point, normal, depth) {
  const [contact, ...others] = contactsBetween(a, b);
  expect(others).toEqual([]);
  expectClose(contact.depth, depth, 1e-7);
  expectClose([contact.point, contact.normal], [point, normal], 1e-4);
}

test("two spheres meet on the line of their centres", () => {
  expectContact(placed(sphere(3)), placed(sphere(2.5), at([3, 4, 0])), [1.65, 2.2, 0], [0.6, 0.8, 0], 0.5);
  expectClose(contactsBetween(placed(sphere(3)), placed(sphere(1)))[0].depth, 4);
});

test.each([
  ["box", box(2)],
  ["mesh", soup(cubeCorners(2))],
  ["cylinder", cylinder(1, 2)],
])("a ball that is pressed into the top of a %s, or lost in it, leaves by the top", (_, geometry) => {
  expectContact(placed(geometry), placed(sphere(0.2), at([0.1, 0.2, 1.1])), [0.1, 0.2, 0.95], [0, 0, 1], 0.1);
  expectContact(placed(sphere(0.2), at([0.1, 0.2, 0.6])), placed(geometry), [0.1, 0.2, 0.7], [0, 0, -1], 0.6);
});

test("crossed cylinders meet where their axes are nearest", () => {
  const rod = cylinder(0.5, 4);
  expectContact(placed(rod), placed(rod, at([0.9, 0, 0], [1, 0, 0])), [0.45, 0, 0], [1, 0, 0], 0.1);
});

test("a ball in a channel leaves the wall that it touches, not the channel's hull", () => {
  const channel = soup([-1, 1].flatMap((x) => boxCorners([0.2, 4, 4], [x, 0, 0])));
  expectContact(placed(channel), placed(sphere(0.2), at([0.75, 0.3, 0.1])), [0.925, 0.3, 0.1], [-1, 0, 0], 0.05);
});

test("triangles in one plane touch with no depth", () => {
  const flat = soup([0, 0, 0, 1, 0, 0, 0, 1, 0]);
  const [{ normal, depth }] = contactsBetween(placed(flat), placed(flat, at([0.2, 0.2, 0])));
  expectClose([Math.abs(normal[2]), depth], [1, 0]);
});

const nearby = anyTransform.map((pose) => pose.map((value, index) => (index % 4 === 3 ? value / 4 : value)));

test("two boxes overlap by the least overlap on their fifteen separating axes", () => {
  const sizes = [
    [1, 2, 0.5],
    [1.5, 0.3, 1],
  ];
  forAll(nearby, nearby, (...poses) => {
    const axes = poses.map((pose) => [0, 1, 2].map((axis) => [pose[axis], pose[axis + 4], pose[axis + 8]]));
    const crosses = axes[0].flatMap((a) => axes[1].map((b) => vec3.cross(a, b))).filter((v) => vec3.norm(v) > 1e-9);
    const offset = vec3.subtract(...poses.map(transform.translation));
    const overlaps = [...axes.flat(), ...crosses.map(vec3.normalize)].map((direction) => {
      const widths = axes.map((three, at) =>
        vec3.dot(
          three.map((axis) => Math.abs(vec3.dot(axis, direction))),
          sizes[at],
        ),
      );
      return (widths[0] + widths[1]) / 2 - Math.abs(vec3.dot(offset, direction));
    });
    const least = Math.min(...overlaps);
    const depths = contactsBetween(...poses.map((pose, at) => placed(box(...sizes[at]), pose))).map(
      ({ depth }) => depth,
    );
    expectClose(depths, least > 0 ? [least] : [], 1e-8);
  });
});

test("moving the second solid by the depth along the normal parts any two, and a little less does not", () => {
  const ring = soup(cornersOf(new TorusGeometry(0.6, 0.2, 6, 10)));
  const anySolid = fc.constantFrom(box(1, 0.5, 0.7), sphere(0.5), cylinder(0.4, 1), ring);
  forAll(anySolid, nearby, anySolid, nearby, (first, poseA, second, poseB) => {
    const a = placed(first, poseA);
    const contacts = contactsBetween(a, placed(second, poseB));
    fc.pre(contacts.length > 0);
    const [{ normal, depth }] = contacts;
    const collidesAfter = (move) =>
      isWithin(a, placed(second, transform.compose(at(vec3.scale(normal, move)), poseB)), 0);
    expect([collidesAfter(depth - 1e-6), collidesAfter(depth + 1e-6)]).toEqual([true, false]);
  });
});

test("faces that are all but parallel give the depth of parallel ones", () => {
  const anyTilt = fc.integer({ min: -15, max: -9 }).map((power) => 10 ** power);
  const anyTop = fc.constantFrom(box(0.03, 0.03, 0.02), cylinder(0.02, 0.02));
  const property = fc.property(anyTransform, anyTop, anyTop, anyTilt, anyDirection, (pose, a, b, tilt, axis) => {
    const above = transform.compose(pose, at([0.005, 0, 0.015], vec3.scale(axis, tilt)));
    expectClose(contactsBetween(placed(a, pose), placed(b, above))[0].depth, 0.005, 1e-7);
  });
  fc.assert(property, { numRuns: 300 });
});
