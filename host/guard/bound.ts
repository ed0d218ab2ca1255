// The one rounded box that stands for all of a part's shapes.
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { boxAlong, tightAxes } from "../solids/enclosing-box.js";
import type { Shape } from "./guard-model.js";
import { convexHull } from "../solids/hull.js";
import { coreOf } from "./shapes.js";

export function boundOf(shapes: readonly Shape[]): Shape {
  const radius = Math.min(...shapes.map((shape) => shape.radius));
  const along = (axes: Transform): Shape => {
    // A rounder shape counts as its core with a cube at each corner, whose sides lie along the box.
    const points = shapes.flatMap((shape) => {
      const extra = shape.radius - radius;
      const diagonal = transform.applyToVector(axes, [extra, extra, extra]);
      return coreOf(shape).flatMap((corner) => [vec3.add(corner, diagonal), vec3.subtract(corner, diagonal)]);
    });
    const { frame, halfSize } = boxAlong(axes, points);
    return { pose: frame, halfSize, radius, vertices: [] };
  };
  const surface = ({ halfSize }: Shape): number => {
    const [x, y, z] = halfSize.map((half) => half + radius);
    return x * y + y * z + z * x;
  };
  const ownAxes = shapes.map(({ pose }) => transform.from(transform.rotation(pose), vec3.ZERO));
  return [...ownAxes, tightAxes(convexHull(shapes.flatMap(coreOf)))]
    .map(along)
    .reduce((a, b) => (surface(b) < surface(a) ? b : a));
}
