// A mesh seen as a solid: what is inside it, and how far a point is from it.
import * as transform from "../math/transform.js";
import type { Mesh, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { isEnclosed, isInside } from "./containment.js";
import { shapeOf } from "./shape.js";
import { childrenOf, type TreeNode } from "./tree.js";
import { distanceToBox, nearestIn } from "./points.js";
import type { Gap } from "./stand-off.js";

export interface MeshSolid {
  readonly contains: (point: Vec3) => boolean;
  readonly gap: Gap;
  /** The nearest point of the surface. */
  readonly nearest: (point: Vec3) => Vec3;
}

/** Opposite, so that a lone sheet cannot shut in both. */
const [UP] = vec3.spreadDirections(3);
const DOWN = vec3.scale(UP, -1);

export function meshSolid(mesh: Mesh): MeshSolid {
  const [part] = shapeOf([{ origin: transform.IDENTITY, geometry: { kind: "mesh", mesh } }]).parts;
  return {
    contains: (point) => isInside(part, point),
    nearest: (point) => nearestOn(part.tree, point, 0).point,
    gap(point, floor) {
      const { distance } = nearestOn(part.tree, point, floor);
      // Two rays will do, as a wrong answer here costs only tightness.
      return distance >= floor && isEnclosed(part, point, UP) && isEnclosed(part, point, DOWN) ? 0 : distance;
    },
  };
}

/** Settles for any point that is nearer than `floor`. */
function nearestOn(root: TreeNode, point: Vec3, floor: number): { point: Vec3; distance: number } {
  const best = { point, distance: Infinity };
  const visit = (node: TreeNode, bound: number): void => {
    if (bound >= best.distance || best.distance < floor) return;
    if (node.leaf !== undefined) {
      const found = nearestIn(node.leaf, node.frame, point);
      const distance = vec3.distance(found, point);
      if (distance < best.distance) [best.point, best.distance] = [found, distance];
      return;
    }
    const [a, b] = childrenOf(node);
    const toA = distanceToBox(a.frame, a.halfSize, point);
    const toB = distanceToBox(b.frame, b.halfSize, point);
    visit(toA < toB ? a : b, Math.min(toA, toB));
    visit(toA < toB ? b : a, Math.max(toA, toB));
  };
  visit(root, 0);
  return best;
}
