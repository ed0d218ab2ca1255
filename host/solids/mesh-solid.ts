// A mesh seen as a solid: what is inside it, and how far a point is from it.
import * as transform from "../math/transform.js";
import type { Mesh, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { crossPart } from "./rays.js";
import { shapeOf, type Part } from "./shape.js";
import { childrenOf, type TreeNode } from "./tree.js";
import { distanceToBox, nearestIn } from "./points.js";
import type { Gap } from "./stand-off.js";

export interface MeshSolid {
  /** By a vote of rays, so that a crack does not empty the solid. */
  readonly contains: (point: Vec3) => boolean;
  readonly gap: Gap;
  /** The nearest point of the surface. */
  readonly nearest: (point: Vec3) => Vec3;
}

/** In opposite pairs, so that a lone sheet can shut in half of them at most. */
const RAYS = vec3.spreadDirections(3).flatMap((direction) => [direction, vec3.scale(direction, -1)]);

export function meshSolid(mesh: Mesh): MeshSolid {
  const [part] = shapeOf([{ origin: transform.IDENTITY, geometry: { kind: "mesh", mesh } }]).parts;
  return {
    contains: (point) => RAYS.filter((direction) => isShutIn(part, point, direction)).length > RAYS.length / 2,
    nearest: (point) => nearestOn(part.tree, point, 0).point,
    gap(point, floor) {
      const { distance } = nearestOn(part.tree, point, floor);
      // Two rays will do, as a wrong answer here costs only tightness.
      return distance >= floor && isShutIn(part, point, RAYS[0]) && isShutIn(part, point, RAYS[1]) ? 0 : distance;
    },
  };
}

function isShutIn(part: Part, origin: Vec3, direction: Vec3): boolean {
  const crossings = crossPart(part, { origin, direction });
  return crossings.reduce((sum, { normal }) => sum + Math.sign(vec3.dot(normal, direction)), 0) !== 0;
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
