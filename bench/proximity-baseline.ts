// Whole-hand queries as a careful user of three-mesh-bvh would write them, to compare ours with.
import * as three from "three";
import { mergeGeometries } from "three/examples/jsm/utils/BufferGeometryUtils.js";
import { MeshBVH } from "three-mesh-bvh";
import * as homogeneous from "../host/math/homogeneous.js";
import type { Transform } from "../host/math/types.js";
import type { Geometry, Hand, Solid } from "../host/model/hand.js";
import { linkPoses } from "../host/model/kinematics.js";
import { judgedPairs } from "../host/proximity/pairs.js";

export interface Queries {
  readonly collides: (jointValues: number[]) => boolean;
  readonly leastDistance: (jointValues: number[]) => number;
}

interface Body {
  readonly link: number;
  readonly geometry: three.BufferGeometry;
  readonly tree: MeshBVH;
  readonly ownBox: three.Box3;
  readonly worldBox: three.Box3;
  readonly matrix: three.Matrix4;
}

/** Around a circle. With fewer, a sphere of 10 mm is more than 0.1 mm too small. */
const SEGMENTS = 32;

const matrixOf = (pose: Transform): three.Matrix4 =>
  new three.Matrix4().fromArray(homogeneous.fromTransform(pose)).transpose();

function trianglesOf(geometry: Geometry): three.BufferGeometry {
  if (geometry.kind === "box") return new three.BoxGeometry(...geometry.size);
  if (geometry.kind === "sphere") return new three.SphereGeometry(geometry.radius, SEGMENTS, SEGMENTS / 2);
  if (geometry.kind === "cylinder") {
    return new three.CylinderGeometry(geometry.radius, geometry.radius, geometry.length, SEGMENTS).rotateX(Math.PI / 2);
  }
  return new three.BufferGeometry()
    .setAttribute("position", new three.BufferAttribute(Float32Array.from(geometry.mesh.vertices), 3))
    .setIndex(Array.from(geometry.mesh.triangles));
}

function bodyOf(link: number, solids: readonly Solid[]): Body {
  const pieces = solids.map(({ geometry, origin }) =>
    trianglesOf(geometry).deleteAttribute("normal").deleteAttribute("uv").applyMatrix4(matrixOf(origin)),
  );
  const geometry = mergeGeometries(pieces);
  const tree = (geometry.boundsTree = new MeshBVH(geometry));
  const ownBox = tree.getBoundingBox(new three.Box3());
  return { link, geometry, tree, ownBox, worldBox: new three.Box3(), matrix: new three.Matrix4() };
}

function boxGap({ worldBox: a }: Body, { worldBox: b }: Body): number {
  const along = (axis: "x" | "y" | "z"): number => Math.max(0, a.min[axis] - b.max[axis], b.min[axis] - a.max[axis]);
  return Math.sqrt(along("x") ** 2 + along("y") ** 2 + along("z") ** 2);
}

/** One tree a link. Pairs are culled by their boxes, tried nearest first, and searched only below the least so far. */
export function threeMeshBvhQueries(hand: Hand): Queries {
  const bodies = new Map<string, Body>();
  const bodyNamed = (name: string): Body => {
    const link = hand.links.findIndex((it) => it.name === name);
    const solids = link < 0 ? hand.guard.obstacles.filter((it) => it.name === name) : hand.links[link].collisions;
    const body = bodies.get(name) ?? bodyOf(Math.max(link, 0), solids);
    bodies.set(name, body);
    return body;
  };
  const pairs = judgedPairs(hand).pairs.map(({ a, b }) => [bodyNamed(a), bodyNamed(b)]);
  const place = (jointValues: number[]): void => {
    const poses = linkPoses(hand, jointValues);
    for (const { link, matrix, ownBox, worldBox } of bodies.values()) {
      worldBox.copy(ownBox).applyMatrix4(matrix.copy(matrixOf(poses[link])));
    }
  };
  const scratch = new three.Matrix4();
  const between = (a: Body, b: Body): three.Matrix4 => scratch.copy(a.matrix).invert().multiply(b.matrix);
  const intersects = ([a, b]: Body[]): boolean =>
    a.worldBox.intersectsBox(b.worldBox) && a.tree.intersectsGeometry(b.geometry, between(a, b));
  return {
    collides(jointValues) {
      place(jointValues);
      return pairs.some(intersects);
    },
    leastDistance(jointValues) {
      place(jointValues);
      // The library's collision test is far quicker than its distance, so it goes first.
      if (pairs.some(intersects)) return 0;
      let least = Infinity;
      for (const { a, b, gap } of pairs.map(([a, b]) => ({ a, b, gap: boxGap(a, b) })).sort((p, q) => p.gap - q.gap)) {
        if (gap >= least) break;
        const hit = a.tree.closestPointToGeometry(b.geometry, between(a, b), undefined, undefined, 0, least);
        least = Math.min(least, hit?.distance ?? Infinity);
      }
      return least;
    },
  };
}
