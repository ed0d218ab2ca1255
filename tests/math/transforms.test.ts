// Rigid, scaled and homogeneous transforms, and point-set alignment.
import fc from "fast-check";
import { Matrix3, Matrix4, Vector4 } from "three";
import { describe, expect, test } from "vitest";
import * as affine from "../../host/math/affine.js";
import { alignPoints } from "../../host/math/align.js";
import { symmetricEigen } from "../../host/math/eigen.js";
import * as homogeneous from "../../host/math/homogeneous.js";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import {
  anyDirection,
  anyPoint,
  anyTransform,
  between,
  expectClose,
  forAll,
  rowMajor,
  three,
  threeMatrix,
} from "./support.js";

const top = (matrix) => rowMajor(matrix).slice(0, 12);

describe("rigid transforms", () => {
  test("compose, invert and apply as three.js does", () => {
    forAll(anyTransform, anyTransform, anyPoint, (a, b, point) => {
      expectClose(transform.compose(a, b), top(threeMatrix(a).multiply(threeMatrix(b))));
      expectClose(transform.relative(a, b), top(threeMatrix(a).invert().multiply(threeMatrix(b))));
      expectClose(transform.invert(a), top(threeMatrix(a).invert()));
      expectClose(transform.apply(a, point), three(point).applyMatrix4(threeMatrix(a)).toArray());
    });
  });

  test("interpolate along a line at a steady turn", () => {
    const pose = (angle, x) => transform.from(mat3.fromAxisAngle([0, 0, 1], angle), [x, 0, 0]);
    expectClose(transform.interpolate(pose(1, 2), pose(3, 6), 0.25), pose(1.5, 3));
  });
});

describe("scaled transforms", () => {
  const anyScale = fc.tuple(fc.oneof(between(1, 3), between(-3, -1)), between(1, 3), between(1, 3));

  test("are built, inverted and taken apart, mirrors included", () => {
    forAll(anyTransform, anyScale, anyDirection, (rigid, scale, normal) => {
      const [rotation, translation] = [transform.rotation(rigid), transform.translation(rigid)];
      const ours = affine.from(rotation, translation, scale);
      const theirs = threeMatrix(rigid).scale(three(scale));
      expectClose(ours, top(theirs));
      expectClose(affine.invert(ours), top(theirs.clone().invert()));
      const turned = three(normal).applyNormalMatrix(new Matrix3().getNormalMatrix(theirs));
      expectClose(affine.applyToNormal(ours, normal), turned.toArray());
      const parts = affine.decompose(ours);
      expectClose([parts.scale, parts.rotation, parts.translation], [scale, rotation, translation]);
    });
  });

  test("say when there is no answer", () => {
    const flat = affine.from(mat3.IDENTITY, vec3.ZERO, [1, 0, 1]);
    expect(affine.invert(flat)).toBeUndefined();
    expect(affine.decompose(flat)).toBeUndefined();
    expect(affine.decompose([1, 0.5, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0])).toBeUndefined();
  });
});

describe("homogeneous coordinates", () => {
  const anyMatrix = fc.array(between(-2, 2), { minLength: 16, maxLength: 16 });

  test("multiply as three.js does", () => {
    forAll(anyMatrix, anyMatrix, anyPoint, (a, b, point) => {
      expectClose(homogeneous.multiply(a, b), rowMajor(new Matrix4(...a).multiply(new Matrix4(...b))));
      const theirs = new Vector4(...point, 1).applyMatrix4(new Matrix4(...a));
      expectClose(homogeneous.apply(a, homogeneous.fromPoint(point)), theirs.toArray());
    });
  });

  test("tell points from directions, and transforms from perspectives", () => {
    const shift = transform.fromTranslation([1, 2, 3]);
    const matrix = homogeneous.fromTransform(shift);
    expectClose(homogeneous.apply(matrix, homogeneous.fromDirection([1, 0, 0])), [1, 0, 0, 0]);
    expect(homogeneous.toPoint([2, 4, 6, 2])).toEqual([1, 2, 3]);
    expect(homogeneous.toPoint([1, 0, 0, 0])).toBeUndefined();
    expect(homogeneous.toTransform(matrix.map((value) => 2 * value))).toEqual(shift);
    expect(homogeneous.toTransform(homogeneous.transpose(matrix))).toBeUndefined();
  });
});

describe("point-set alignment", () => {
  // prettier-ignore
  const triangle = [[0, 0, 0], [1, 0, 0], [0, 2, 0]];

  test("recovers a known transform, from points in a plane too", () => {
    forAll(anyTransform, between(0.5, 3), fc.array(anyPoint), (rigid, scale, more) => {
      const from = [...triangle, ...more];
      const movedBy = (matrix) => from.map((point) => three(point).applyMatrix4(matrix).toArray());
      expectClose(alignPoints(from, movedBy(threeMatrix(rigid))).transform, rigid);
      const scaled = threeMatrix(rigid).scale(three([scale, scale, scale]));
      const found = alignPoints(from, movedBy(scaled), { withScale: true });
      expectClose([found.transform, found.scale, found.rmsError], [top(scaled), scale, 0]);
    });
  });

  test("never mirrors: a mirrored box is best left unturned, and shrunk", () => {
    // The covariance is diag(9, 4, -1), so the scale is (9 + 4 - 1) / (9 + 4 + 1).
    const from = [3, -3].flatMap((x) => [2, -2].flatMap((y) => [1, -1].map((z) => [x, y, z])));
    const to = from.map(([x, y, z]) => [x, y, -z]);
    const rigid = alignPoints(from, to);
    expectClose([rigid.transform, rigid.rmsError], [transform.IDENTITY, 2]);
    expectClose(alignPoints(from, to, { withScale: true }).scale, 12 / 14);
  });

  test("copes with one point and with points in a line, and refuses lists that do not pair up", () => {
    expectClose(
      alignPoints([[1, 1, 1]], [[2, 3, 4]], { withScale: true }).transform,
      transform.fromTranslation([1, 2, 3]),
    );
    expectClose(alignPoints([vec3.ZERO, [1, 0, 0]], [vec3.ZERO, [0, 1, 0]]).rmsError, 0);
    expect(() => alignPoints(triangle, triangle.slice(1))).toThrow("Cannot align 3 points with 2");
  });
});

test("the eigenvalues of the second-difference matrix are 2 + √2, 2 and 2 - √2", () => {
  const matrix = [2, -1, 0, -1, 2, -1, 0, -1, 2];
  const pairs = symmetricEigen([0, 1, 2].map((row) => vec3.at(matrix, row)));
  expectClose(
    pairs.map(({ value }) => value),
    [2 + Math.SQRT2, 2, 2 - Math.SQRT2],
  );
  for (const { value, vector } of pairs) {
    expectClose([mat3.apply(matrix, vector), vec3.norm(vector)], [vec3.scale(vector, value), 1]);
  }
});
