// Fits an oriented box to a patch of triangles.
//
// A box that lies along a smooth patch is as thick as the square of the patch's width, so few pairs of such boxes seem
// nearer than the surfaces in them are. That is what makes distances between fine meshes quick.
import * as aabb from "../math/aabb.js";
import * as transform from "../math/transform.js";
import type { Mesh, Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { fromBounds, type OrientedBox } from "./oriented-box.js";

/** Some of a mesh's triangles: those that `order` lists from `start` up to `end`. */
export interface Patch {
  readonly mesh: Mesh;
  readonly order: Uint32Array;
  readonly start: number;
  readonly end: number;
}

/** An area, in m², too small to give a direction. */
const NO_AREA = 1e-30;

/** The sum of the triangles' normals, each twice as long as its area. */
function totalNormal({ mesh: { vertices, triangles }, order, start, end }: Patch): Vec3 {
  let x = 0;
  let y = 0;
  let z = 0;
  for (let index = start; index < end; index++) {
    const first = 3 * order[index];
    for (let corner = 0; corner < 3; corner++) {
      const from = 3 * triangles[first + corner];
      const to = 3 * triangles[first + ((corner + 1) % 3)];
      x += (vertices[from + 1] - vertices[to + 1]) * (vertices[from + 2] + vertices[to + 2]);
      y += (vertices[from + 2] - vertices[to + 2]) * (vertices[from] + vertices[to]);
      z += (vertices[from] - vertices[to]) * (vertices[from + 1] + vertices[to + 1]);
    }
  }
  return [x, y, z];
}

/** The direction, at right angles to `normal`, along which the corners spread most. */
function lengthwise({ mesh: { vertices, triangles }, order, start, end }: Patch, normal: Vec3): Vec3 {
  const u = vec3.perpendicular(normal);
  const v = vec3.cross(normal, u);
  let sumU = 0;
  let sumV = 0;
  let sumProduct = 0;
  let sumDifference = 0;
  for (let index = start; index < end; index++) {
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * triangles[3 * order[index] + corner];
      const alongU = vertices[at] * u[0] + vertices[at + 1] * u[1] + vertices[at + 2] * u[2];
      const alongV = vertices[at] * v[0] + vertices[at + 1] * v[1] + vertices[at + 2] * v[2];
      sumU += alongU;
      sumV += alongV;
      sumProduct += alongU * alongV;
      sumDifference += alongU * alongU - alongV * alongV;
    }
  }
  const count = 3 * (end - start);
  const covariance = sumProduct - (sumU * sumV) / count;
  const angle = Math.atan2(2 * covariance, sumDifference - (sumU * sumU - sumV * sumV) / count) / 2;
  return vec3.add(vec3.scale(u, Math.cos(angle)), vec3.scale(v, Math.sin(angle)));
}

function boundsAlong({ mesh: { vertices, triangles }, order, start, end }: Patch, axes: Transform): aabb.Aabb {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let index = start; index < end; index++) {
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * triangles[3 * order[index] + corner];
      for (let axis = 0; axis < 3; axis++) {
        const along = vertices[at] * axes[axis] + vertices[at + 1] * axes[axis + 4] + vertices[at + 2] * axes[axis + 8];
        if (along < min[axis]) min[axis] = along;
        if (along > max[axis]) max[axis] = along;
      }
    }
  }
  return { min, max };
}

function halfSurface(bounds: aabb.Aabb): number {
  const [x, y, z] = aabb.size(bounds);
  return x * y + y * z + z * x;
}

/** The box along the patch, or the box along the mesh's own axes if that is smaller, as it is for machined parts. */
export function fitBox(patch: Patch): OrientedBox {
  const upright = boundsAlong(patch, transform.IDENTITY);
  const normal = totalNormal(patch);
  if (vec3.norm(normal) < NO_AREA) return fromBounds(transform.IDENTITY, upright);
  const z = vec3.normalize(normal);
  const x = lengthwise(patch, z);
  const y = vec3.cross(z, x);
  const axes = [x[0], y[0], z[0], 0, x[1], y[1], z[1], 0, x[2], y[2], z[2], 0];
  const tilted = boundsAlong(patch, axes);
  return halfSurface(tilted) < halfSurface(upright)
    ? fromBounds(axes, tilted)
    : fromBounds(transform.IDENTITY, upright);
}
