// SQUAD, spherical quadrangle interpolation: a curve through rotations whose angular velocity is continuous.
import * as quat from "../math/quat.js";
import { clamp } from "../math/scalar.js";
import type { Quat, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { alignRotations } from "./rotation-spline.js";
import { segmentAt, timesOf, type Timing } from "./spline.js";

interface Key {
  readonly time: number;
  readonly rotation: Quat;
  /** The control rotations of the segments that end and start here. They are equal where the timing is even. */
  readonly arriving: Quat;
  readonly leaving: Quat;
}

export interface Squad {
  readonly keys: readonly Key[];
}

const stepBetween = (from: Quat, to: Quat): Vec3 => quat.log(quat.multiply(quat.conjugate(from), to));
const advance = (from: Quat, step: Vec3, share: number): Quat => quat.multiply(from, quat.exp(vec3.scale(step, share)));

/** Slerp that keeps the signs it is given. Choosing the shorter way afresh at each time would make the curve jump. */
const arc = (from: Quat, to: Quat, share: number): Quat => advance(from, stepBetween(from, to), share);

/** Each rotation shapes only the two segments on each side of it. */
export function squad(rotations: readonly Quat[], timing: Timing = {}): Squad {
  const times = timesOf(rotations.length, timing);
  const points = alignRotations(rotations);
  const keys = points.map((rotation, index): Key => {
    const time = times[index];
    if (index === 0 || index === points.length - 1) return { time, rotation, arriving: rotation, leaving: rotation };
    const [before, after] = [time - times[index - 1], times[index + 1] - time];
    const [stepIn, stepOut] = [stepBetween(points[index - 1], rotation), stepBetween(rotation, points[index + 1])];
    const rate = vec3.scale(vec3.add(stepIn, stepOut), 1 / (before + after));
    return {
      time,
      rotation,
      arriving: advance(rotation, vec3.subtract(stepIn, vec3.scale(rate, before)), 0.5),
      leaving: advance(rotation, vec3.subtract(vec3.scale(rate, after), stepOut), 0.5),
    };
  });
  return { keys };
}

/** A time past either end reads as that end. */
export function sampleSquad({ keys }: Squad, time: number): Quat {
  if (keys.length === 1) return keys[0].rotation;
  const segment = segmentAt(keys, time);
  const [start, end] = [keys[segment], keys[segment + 1]];
  const u = clamp((time - start.time) / (end.time - start.time), 0, 1);
  return arc(arc(start.rotation, end.rotation, u), arc(start.leaving, end.arriving, u), 2 * u * (1 - u));
}
