// Random geometric values and a closeness check, for property tests.
import fc from "fast-check";
import { Matrix4, Quaternion, Vector3 } from "three";
import { expect } from "vitest";

/** Whole millionths, which keeps exact zeros and ends among the cases and denormals out of them. */
export const between = (min, max) => fc.integer({ min: min * 1e6, max: max * 1e6 }).map((value) => value / 1e6);

export const anyAngle = between(-1, 1).map((turns) => turns * Math.PI);
export const anyPoint = fc.tuple(between(-2, 2), between(-2, 2), between(-2, 2));
export const anyDirection = anyPoint.filter((v) => Math.hypot(...v) > 0.01).map((v) => three(v).normalize().toArray());
export const anyQuat = fc
  .tuple(anyDirection, anyAngle)
  .map(([axis, angle]) => new Quaternion().setFromAxisAngle(three(axis), 2 * angle).toArray());
export const anyTransform = fc
  .tuple(anyQuat, anyPoint)
  .map(([q, t]) => rowMajor(new Matrix4().compose(three(t), new Quaternion(...q), new Vector3(1, 1, 1))).slice(0, 12));

export const three = (v) => new Vector3(...v);
export const threeMatrix = (t) => new Matrix4().set(...t, 0, 0, 0, 1);
export const rowMajor = (matrix) => matrix.clone().transpose().toArray();

export function forAll(...args) {
  const check = args.pop();
  fc.assert(fc.property(...args, (...values) => void check(...values)));
}

export function expectClose(actual, expected, tolerance = 1e-9) {
  const [ours, theirs] = [[actual].flat(Infinity), [expected].flat(Infinity)];
  expect(ours).toHaveLength(theirs.length);
  const error = Math.max(...ours.map((value, index) => Math.abs(value - theirs[index])));
  expect(error, `${ours} against ${theirs}`).toBeLessThanOrEqual(tolerance);
}

/** A quaternion and its negative are the same rotation. */
export function expectSameRotation(actual, expected) {
  const sign = Math.sign(actual.reduce((sum, value, index) => sum + value * expected[index], 0));
  expectClose(
    actual.map((value) => sign * value),
    expected,
  );
}
