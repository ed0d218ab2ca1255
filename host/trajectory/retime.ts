// Timing within a hand's limits: straight moves, slowing a trajectory down, and joining trajectories.
import { InputError } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { TURN } from "../math/scalar.js";
import type { Dof, Hand } from "../model/hand.js";
import { withinRange } from "../model/kinematics.js";
import type { Knot } from "./cubic.js";
import { firstLimitBreach, pathAcceleration, stretchNeeded } from "./pace.js";
import { isContinuous } from "./range.js";
import { slowDown } from "./slowdown.js";
import { checkVector } from "./spline.js";
import { duration, MAX_DURATION, type Trajectory } from "./trajectory.js";
import { limitWaypoints } from "./waypoints.js";

export { firstLimitBreach, type LimitBreach } from "./pace.js";

/** No phase of a move is shorter than this, in seconds, so each goes over the link as it is. */
const SHORTEST_PHASE = 0.02;
/** How far apart, in position and in velocity, two trajectories may be where they join. */
const JOIN_TOLERANCE = 1e-6;

/** The whole turns to add to `value` to bring it nearest `target`. Only a continuous DOF has any. */
export const turnsTowards = (dof: Dof, value: number, target: number): number =>
  isContinuous(dof) ? TURN * Math.round((target - value) / TURN) : 0;

/**
 * From rest to rest along a straight line, the short way round for continuous DOFs. `speed` is the fraction of the
 * speed and acceleration limits to use. `from` may be a measured pose, so it is brought within range without a word.
 */
export function moveBetween(
  hand: Hand,
  from: readonly number[],
  to: readonly number[],
  { speed = 1 }: { speed?: number } = {},
): Trajectory {
  if (!(speed > 0 && speed <= 1)) {
    throw new InputError(`the speed is ${speed}, but it is a fraction of the limits. Give one above 0 and at most 1.`);
  }
  const { dofs } = hand;
  checkVector(from, dofs.length, "the pose to move from");
  checkVector(to, dofs.length, "the pose to move to");
  const { points, warnings } = limitWaypoints(hand, [to]);
  const start = withinRange(hand, from);
  const end = points[0].map((value, axis) => value + turnsTowards(dofs[axis], value, start[axis]));
  const travel = end.map((value, axis) => value - start[axis]);
  const knotAt = (time: number, progress: number, rate: number): Knot => ({
    time,
    position: progress === 1 ? end : start.map((value, axis) => value + progress * travel[axis]),
    velocity: travel.map((value) => (rate === 0 ? 0 : rate * value)),
  });
  if (travel.every((value) => value === 0)) return { knots: [knotAt(0, 0, 0)], warnings };

  const most = (limit: (dof: Dof) => number): number =>
    speed * Math.min(...dofs.map((dof, axis) => limit(dof) / Math.abs(travel[axis])));
  const { ramp, cruise } = trapezoid(
    most((dof) => dof.maxSpeed),
    most(pathAcceleration),
  );
  const rate = 1 / (ramp + cruise);
  const knots = [
    knotAt(0, 0, 0),
    knotAt(ramp, (rate * ramp) / 2, rate),
    ...(cruise > 0 ? [knotAt(ramp + cruise, 1 - (rate * ramp) / 2, rate)] : []),
    knotAt(2 * ramp + cruise, 1, 0),
  ];
  return { knots, warnings };
}

/** The times of the quickest profile that covers a distance of 1: a ramp up, a cruise, and the same ramp down. */
function trapezoid(maxRate: number, maxAcceleration: number): { ramp: number; cruise: number } {
  const ramp = Math.max(Math.min(maxRate / maxAcceleration, Math.sqrt(1 / maxAcceleration)), SHORTEST_PHASE);
  const cruise = 1 / maxRate - ramp;
  return cruise >= SHORTEST_PHASE ? { ramp, cruise } : { ramp: ramp + Math.max(cruise, 0), cruise: 0 };
}

/** The same path, slowed only where it breaks a limit. A trajectory that breaks none is returned as it is. */
export const retime = (hand: Hand, trajectory: Trajectory): Trajectory =>
  fromAnyStart(trajectory, (fixed) => slowToLimits(hand, fixed));

/** A change to a trajectory, which is made again when the trajectory is started from another pose. */
export function fromAnyStart(trajectory: Trajectory, change: (fixed: Trajectory) => Trajectory): Trajectory {
  const { startingFrom, ...fixed } = trajectory;
  if (startingFrom === undefined) return change(trajectory);
  return { ...change(fixed), startingFrom: (pose) => change(startingFrom(pose)) };
}

function slowToLimits(hand: Hand, trajectory: Trajectory): Trajectory {
  if (firstLimitBreach(hand, trajectory) === undefined) return trajectory;
  const knots = slowDown(hand.dofs, trajectory.knots);
  const leftOver = knots.reduce(
    (most, knot, index) => (index === 0 ? most : Math.max(most, stretchNeeded(hand.dofs, knots[index - 1], knot))),
    1,
  );
  return scaleTime({ knots, file: trajectory.file, warnings: trajectory.warnings }, leftOver);
}

/** The same path, taking `factor` times as long. */
export function scaleTime(trajectory: Trajectory, factor: number): Trajectory {
  return factor === 1 ? trajectory : fromAnyStart(trajectory, (fixed) => stretched(fixed, factor));
}

function stretched(trajectory: Trajectory, factor: number): Trajectory {
  if (!(factor > 0 && factor * duration(trajectory) <= MAX_DURATION)) {
    throw new InputError(
      `time cannot be scaled by ${factor}. Give a factor above 0 that keeps the trajectory within ${MAX_DURATION} s.`,
    );
  }
  const knots = trajectory.knots.map(({ time, position, velocity }) => ({
    time: time * factor,
    position,
    velocity: velocity.map((value) => value / factor),
  }));
  return { knots, file: trajectory.file, warnings: trajectory.warnings };
}

/**
 * One trajectory after another. Each must start as the one before ends, give or take whole turns of a continuous DOF.
 * The result keeps the file and the clock of the first part that has a file.
 */
export function concatenate(hand: Hand, parts: readonly Trajectory[]): Trajectory {
  if (parts.length === 0) throw new InputError("there is nothing to join. Give at least one trajectory.");
  const knots = [parts[0].knots[0]];
  let origin: Pick<Trajectory, "file" | "startTime"> | undefined;
  parts.forEach((part, index) => {
    const [join, first] = [knots[knots.length - 1], part.knots[0]];
    const turns = hand.dofs.map((dof, axis) => turnsTowards(dof, first.position[axis], join.position[axis]));
    const torn = hand.dofs.find(
      (_, axis) =>
        Math.abs(first.position[axis] + turns[axis] - join.position[axis]) > JOIN_TOLERANCE ||
        Math.abs(first.velocity[axis] - join.velocity[axis]) > JOIN_TOLERANCE,
    );
    if (torn !== undefined) {
      throw new InputError(
        `joint ${quote(torn.name)} does not start trajectory ${index + 1} as it ends trajectory ${index}. ` +
          "Put a move between them.",
      );
    }
    if (part.file !== undefined) origin ??= { file: part.file, startTime: (part.startTime ?? 0) - join.time };
    for (const { time, position, velocity } of part.knots.slice(1)) {
      knots.push({ time: join.time + time, position: position.map((value, axis) => value + turns[axis]), velocity });
    }
  });
  return { knots, ...origin, warnings: parts.flatMap((part) => part.warnings) };
}
