// Small solids, meshes and hands with answers that can be worked out by hand.
import { BoxGeometry } from "three";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { shapeOf } from "../../host/solids/shape.js";

export const at = (position = vec3.ZERO, angles = vec3.ZERO) => transform.from(mat3.fromRollPitchYaw(angles), position);

export const box = (x, y = x, z = x) => ({ kind: "box", size: [x, y, z] });
export const sphere = (radius) => ({ kind: "sphere", radius });
export const cylinder = (radius, length) => ({ kind: "cylinder", radius, length });
export const solid = (geometry, position?) => ({ geometry, origin: at(position) });
export const placed = (geometry, pose = at()) => ({ shape: shapeOf([solid(geometry)]), pose });

/** From nine numbers a triangle. As in an STL file, no vertex is shared. */
export function soup(coordinates) {
  const triangles = Uint32Array.from({ length: coordinates.length / 3 }, (_, index) => index);
  return { kind: "mesh", mesh: { vertices: Float64Array.from(coordinates), triangles } };
}

export const cornersOf = (geometry) => [...geometry.toNonIndexed().attributes.position.array];

/** Three.js holds 32-bit numbers, so the sizes are applied afterwards. The faces are +x, -x, +y, -y, +z, -z. */
export function boxCorners(size, center = vec3.ZERO, cuts = 1) {
  const unit = cornersOf(new BoxGeometry(1, 1, 1, cuts, cuts, cuts));
  return unit.map((value, index) => value * size[index % 3] + center[index % 3]);
}

export const cubeCorners = (side, center?) => boxCorners([side, side, side], center);

/**
 * A hand from rows of `[name, parent, position, solids, type]`, after a root named "palm". Every joint that is not
 * fixed slides along x.
 */
export function handOf(palm, rows, guard = {}) {
  const links = [{ name: "palm", collisions: palm }, ...rows.map(([name, , , collisions]) => ({ name, collisions }))];
  const joints = rows.map(([name, parent, position, , type = "prismatic"], index) => ({
    name: `to ${name}`,
    type,
    parent: links.findIndex((link) => link.name === parent),
    child: index + 1,
    origin: at(position),
    axis: [1, 0, 0],
  }));
  const dofs = joints.flatMap(({ type }, joint) =>
    type === "fixed" ? [] : [{ min: -1, max: 1, joints: [{ joint, share: 1, offset: 0 }] }],
  );
  return { links, joints, dofs, guard: { include: [], exclude: [], obstacles: [], ...guard } };
}
