// The exact surfaces of boxes, spheres and cylinders.
import { toVec3 } from "../../files/meshes/soup.js";
import * as aabb from "../../math/aabb.js";
import type { Random } from "../../math/random.js";
import type { Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import type { Primitive } from "../../solids/convex.js";
import { type Piece, weightedChoice } from "./piece.js";

const sideOf = (value: number): number => (value < 0 ? -1 : 1);
const within = (random: Random, half: number): number => (2 * random() - 1) * half;
const directionOf = (point: Vec3): Vec3 => (vec3.norm(point) > 0 ? vec3.normalize(point) : [1, 0, 0]);

function onCircle(random: Random, radius: number, z: number): Vec3 {
  const angle = 2 * Math.PI * random();
  return [radius * Math.cos(angle), radius * Math.sin(angle), z];
}

export function primitivePiece(primitive: Primitive): Piece {
  if (primitive.kind === "box") return box(primitive.size);
  return primitive.kind === "sphere" ? sphere(primitive.radius) : cylinder(primitive.radius, primitive.length / 2);
}

function sphere(radius: number): Piece {
  return {
    area: 4 * Math.PI * radius ** 2,
    volume: (4 / 3) * Math.PI * radius ** 3,
    center: vec3.ZERO,
    sample(random) {
      const z = within(random, 1);
      const normal = onCircle(random, Math.sqrt(1 - z * z), z);
      return { point: vec3.scale(normal, radius), normal };
    },
    nearest: (point) => vec3.scale(directionOf(point), radius),
    contains: (point) => vec3.norm(point) < radius,
    normalAt: directionOf,
    reachFrom: (point) => vec3.norm(point) + radius,
  };
}

function box([x, y, z]: Vec3): Piece {
  const half = vec3.scale([x, y, z], 1 / 2);
  const bounds = aabb.fromCenter(vec3.ZERO, half);
  const chooseAxis = weightedChoice([y * z, z * x, x * y]);
  const contains = (point: Vec3): boolean => point.every((part, axis) => Math.abs(part) < half[axis]);
  const nearestAxis = (point: Vec3): number => {
    const beyond = point.map((part, axis) => Math.abs(part) - half[axis]);
    return beyond.indexOf(Math.max(...beyond));
  };
  const onFace = (point: Vec3, axis: number): Vec3 => toVec3(point.with(axis, sideOf(point[axis]) * half[axis]));
  const faceNormal = (point: Vec3, axis: number): Vec3 => toVec3(vec3.ZERO.with(axis, sideOf(point[axis])));
  return {
    area: 2 * (y * z + z * x + x * y),
    volume: x * y * z,
    center: vec3.ZERO,
    sample(random) {
      const [inside, axis] = [toVec3(half.map((size) => within(random, size))), chooseAxis(random)];
      return { point: onFace(inside, axis), normal: faceNormal(inside, axis) };
    },
    nearest: (point) => (contains(point) ? onFace(point, nearestAxis(point)) : aabb.clamp(bounds, point)),
    contains,
    normalAt: (point) => faceNormal(point, nearestAxis(point)),
    reachFrom: (point) => vec3.norm(vec3.add(toVec3(point.map(Math.abs)), half)),
  };
}

function cylinder(radius: number, half: number): Piece {
  const [sideArea, capsArea] = [4 * Math.PI * radius * half, 2 * Math.PI * radius ** 2];
  const fromAxis = ([x, y]: Vec3): number => Math.hypot(x, y);
  const outwards = ([x, y]: Vec3): Vec3 => directionOf([x, y, 0]);
  const contains = (point: Vec3): boolean => fromAxis(point) < radius && Math.abs(point[2]) < half;
  const isBySide = (point: Vec3): boolean => fromAxis(point) - radius > Math.abs(point[2]) - half;
  return {
    area: sideArea + capsArea,
    volume: capsArea * half,
    center: vec3.ZERO,
    sample(random) {
      const z = within(random, half);
      if (random() * (sideArea + capsArea) < capsArea) {
        return { point: onCircle(random, radius * Math.sqrt(random()), sideOf(z) * half), normal: [0, 0, sideOf(z)] };
      }
      const point = onCircle(random, radius, z);
      return { point, normal: outwards(point) };
    },
    nearest(point) {
      const out = isBySide(point) ? radius : Math.min(radius, fromAxis(point));
      const up = isBySide(point) ? Math.min(half, Math.abs(point[2])) : half;
      return vec3.add(vec3.scale(outwards(point), out), [0, 0, sideOf(point[2]) * up]);
    },
    contains,
    normalAt: (point) => (isBySide(point) ? outwards(point) : [0, 0, sideOf(point[2])]),
    reachFrom: (point) => Math.hypot(fromAxis(point) + radius, Math.abs(point[2]) + half),
  };
}
