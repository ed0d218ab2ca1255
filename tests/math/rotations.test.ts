// Quaternions, rotation matrices and Euler angles, against SciPy's answers and three.js.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { Euler, Matrix3, Matrix4, Quaternion } from "three";
import { describe, expect, test } from "vitest";
import * as euler from "../../host/math/euler.js";
import * as mat3 from "../../host/math/mat3.js";
import * as quat from "../../host/math/quat.js";
import * as rot2 from "../../host/math/rot2.js";
import * as vec3 from "../../host/math/vec3.js";
import { describeShared, SHARED } from "../support/needs.js";
import {
  anyAngle,
  anyDirection,
  anyPoint,
  anyQuat,
  between,
  expectClose,
  expectSameRotation,
  forAll,
  rowMajor,
  three,
} from "./support.js";

const anyAngles = fc.tuple(anyAngle, anyAngle, anyAngle);
const anyMatrix = fc.array(between(-2, 2), { minLength: 9, maxLength: 9 });
const upperLeft = (matrix) => rowMajor(new Matrix3().setFromMatrix4(matrix));

describeShared("rotations against SciPy", () => {
  test("every reference case agrees to 1e-9", () => {
    const cases = JSON.parse(readFileSync(`${SHARED}reference/rotations.json`, "utf8"));
    expect(cases.length).toBeGreaterThan(0);
    for (const { rollPitchYaw, quaternion, matrix, other, ...answers } of cases) {
      expectSameRotation(quat.fromRollPitchYaw(rollPitchYaw), quaternion);
      expectSameRotation(quat.fromMatrix(matrix), quaternion);
      expectSameRotation(quat.multiply(quaternion, other), answers.timesOther);
      expectSameRotation(quat.slerp(quaternion, other, 0.3), answers["slerpToOtherAt0.3"]);
      expectClose(quat.angularDistance(quaternion, other), answers.angleToOther);
      expectClose(quat.toMatrix(quaternion), matrix);
      expectClose(mat3.fromRollPitchYaw(rollPitchYaw), matrix);
      expectClose(euler.toMatrix(rollPitchYaw, "xyz", "fixed"), matrix);
      const areUnique = Math.cos(rollPitchYaw[1]) > 1e-3 && rollPitchYaw.every((angle) => Math.abs(angle) < 3.14);
      const found = [
        quat.toRollPitchYaw(quaternion),
        mat3.toRollPitchYaw(matrix),
        euler.fromMatrix(matrix, "xyz", "fixed"),
      ];
      for (const angles of found) {
        expectClose(mat3.fromRollPitchYaw(angles), matrix);
        if (areUnique) expectClose(angles, rollPitchYaw);
      }
    }
  });
});

describe("quaternions", () => {
  test("rotate as three.js does", () => {
    forAll(anyQuat, anyPoint, (q, v) =>
      expectClose(
        quat.rotate(q, v),
        three(v)
          .applyQuaternion(new Quaternion(...q))
          .toArray(),
      ),
    );
  });

  test("have an inverse at any length", () => {
    expectClose(quat.multiply([1, 2, 3, 4], quat.invert([1, 2, 3, 4])), quat.IDENTITY);
    expectClose(quat.normalize([0, 3, 0, 4]), [0, 0.6, 0, 0.8]);
  });

  test("come back from matrices, axis and angle, and logarithms", () => {
    forAll(anyQuat, (q) => {
      const { axis, angle } = mat3.toAxisAngle(quat.toMatrix(q));
      expect(angle).toBeLessThanOrEqual(Math.PI + 1e-15);
      expectSameRotation(quat.fromAxisAngle(axis, angle), q);
      expectClose(quat.exp(quat.log(q)), q);
    });
    expectClose(quat.exp(quat.log([0, 0, 0, -1])), [0, 0, 0, -1]);
    expectClose(quat.log(quat.fromAxisAngle([0, 1, 0], 1)), [0, 0.5, 0]);
  });

  test("keep their digits at tiny angles", () => {
    expectClose(quat.angularDistance(quat.IDENTITY, [5e-13, 0, 0, 1]), 1e-12, 1e-24);
  });

  test("slerp takes the shorter way at a steady rate, whatever the signs", () => {
    forAll(anyQuat, anyQuat, between(0, 1), (a, b, t) => {
      const whole = quat.angularDistance(a, b);
      expectClose(quat.angularDistance(a, quat.slerp(a, b, t)), t * whole);
      expectClose(quat.angularDistance(quat.slerp(a, b, t), b), (1 - t) * whole);
      expect(quat.dot(quat.nearest(b, a), a)).toBeGreaterThanOrEqual(0);
    });
  });

  test("turn one vector into another by the least angle, even when they are nearly opposite", () => {
    const check = (from, to) => {
      const q = quat.fromTwoVectors(from, to);
      expectClose(quat.rotate(q, from), vec3.normalize(to), 1e-12);
      expectClose(quat.toAxisAngle(q).angle, vec3.angle(from, to));
    };
    forAll(anyDirection, anyDirection, fc.constantFrom(0, 1e-15, 1e-12, 1e-8), (from, to, nudge) => {
      check(from, to);
      check(from, vec3.add(vec3.scale(from, -3), vec3.scale(to, nudge)));
    });
  });
});

describe("matrices", () => {
  test("invert as three.js does, and say when they cannot", () => {
    forAll(anyMatrix, (m) => {
      const theirs = new Matrix3(...m);
      expectClose(mat3.determinant(m), theirs.determinant());
      fc.pre(Math.abs(theirs.determinant()) > 0.01);
      expectClose(mat3.invert(m), rowMajor(theirs.invert()));
    });
    expect(mat3.invert([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])).toBeUndefined();
    expectClose(mat3.invert(mat3.scale(mat3.IDENTITY, 1e-9))[0], 1e9, 1e-3);
  });

  test("skew is the cross product", () => {
    forAll(anyPoint, anyPoint, (a, b) => expectClose(mat3.apply(mat3.skew(a), b), three(a).cross(three(b)).toArray()));
  });

  test("only proper rotations pass as rotations", () => {
    forAll(anyQuat, (q) => {
      const m = quat.toMatrix(q);
      expect([1, -1, 1.001, NaN].map((by) => mat3.isRotation(mat3.scale(m, by)))).toEqual([true, false, false, false]);
    });
  });

  test("re-orthonormalising finds the rotation of the polar decomposition", () => {
    forAll(anyQuat, anyQuat, fc.constantFrom(0.5, -0.5, 0), (q, axes, least) => {
      const [r, u] = [quat.toMatrix(q), quat.toMatrix(axes)];
      const stretch = [u, [3, 0, 0, 0, 1.1, 0, 0, 0, least], mat3.transpose(u)].reduce(mat3.multiply);
      expectClose(mat3.orthonormalize(mat3.multiply(r, stretch)), r);
    });
  });
});

describe.each(euler.ORDERS)("Euler angles in the order %s", (order) => {
  const repeats = order[0] === order[2];

  test("are the product of three turns", () => {
    forAll(anyAngles, (angles) => {
      const turns = angles.map((angle, at) => new Matrix4()[`makeRotation${order[at].toUpperCase()}`](angle));
      const product = (list) => upperLeft(list.reduce((a, b) => a.clone().multiply(b)));
      expectClose(euler.toMatrix(angles, order, "moving"), product(turns));
      expectClose(euler.toMatrix(angles, order, "fixed"), product(turns.reverse()));
    });
  });

  test.each(["moving", "fixed"])("come back from a matrix about %s axes, in and near gimbal lock too", (axes) => {
    const locks = repeats ? [0, Math.PI] : [-Math.PI / 2, Math.PI / 2];
    const nearLock = fc.constantFrom(...locks.flatMap((lock) => [lock, lock + 1e-13, lock - 1e-10, lock + 1e-7]));
    forAll(anyAngle, fc.oneof(anyAngle, nearLock), anyAngle, (...angles) => {
      const m = euler.toMatrix(angles, order, axes);
      const found = euler.fromMatrix(m, order, axes);
      expectClose(euler.toMatrix(found, order, axes), m, 1e-11);
      expect(found[1] >= locks[0] && found[1] <= locks[1]).toBe(true);
    });
    expectClose(euler.fromMatrix(euler.toMatrix([-2, 1, 3], order, axes), order, axes), [-2, 1, 3]);
  });
});

test("roll, pitch and yaw are three.js's order ZYX, and survive gimbal lock", () => {
  forAll(anyAngle, fc.oneof(anyAngle, fc.constantFrom(Math.PI / 2, -Math.PI / 2)), anyAngle, (...angles) => {
    const q = new Quaternion().setFromEuler(new Euler(...angles, "ZYX")).toArray();
    expectSameRotation(quat.fromRollPitchYaw(angles), q);
    expectSameRotation(quat.fromRollPitchYaw(quat.toRollPitchYaw(q)), q);
  });
});

test("rotations in the plane", () => {
  expectClose([Math.PI, -Math.PI, 7, -0.5].map(rot2.wrap), [Math.PI, Math.PI, 7 - 2 * Math.PI, -0.5]);
  expectClose(rot2.slerp(3, -3, 0.5), Math.PI);
  expectClose(rot2.rotate(Math.PI / 2, [2, 1]), [-1, 2]);
  expectClose(rot2.toMatrix(Math.PI / 2), [0, -1, 1, 0]);
  expectClose(rot2.fromMatrix([0, 2, -2, 0]), -Math.PI / 2);
  expectClose(rot2.fromTwoVectors([1, 1], [-3, 0]), 0.75 * Math.PI);
});
