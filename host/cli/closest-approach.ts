// How near a hand comes to itself along a trajectory, by exact geometry on closely spaced poses.
import type { Hand } from "../model/hand.js";
import { jointValues } from "../model/kinematics.js";
import { type PairDistance, ProximityDetector } from "../proximity/detector.js";
import { type Knot, sample, type Trajectory } from "../trajectory/trajectory.js";

/** The most that a DOF moves between two poses, in radians and in metres. Each is about 0.5 mm at a fingertip. */
const ANGLE_STEP = 0.005;
const LENGTH_STEP = 0.0005;

/** A cubic's velocity lies within the hull of its three control values. */
function stepsAcross({ dofs }: Hand, start: Knot, end: Knot): number {
  const span = end.time - start.time;
  const steps = dofs.map(({ linear }, dof) => {
    const [first, last] = [start.velocity[dof] * span, end.velocity[dof] * span];
    const middle = 3 * (end.position[dof] - start.position[dof]) - first - last;
    return Math.max(Math.abs(first), Math.abs(middle), Math.abs(last)) / (linear ? LENGTH_STEP : ANGLE_STEP);
  });
  return Math.ceil(Math.max(...steps));
}

function* sampleTimes(hand: Hand, { knots }: Trajectory): Generator<number> {
  yield 0;
  for (let index = 1; index < knots.length; index++) {
    const [start, end] = [knots[index - 1], knots[index]];
    const steps = stepsAcross(hand, start, end);
    for (let step = 1; step <= steps; step++) yield start.time + ((end.time - start.time) * step) / steps;
  }
}

/** The first collision, if there is one. Undefined for a hand with no pairs to judge. */
export function closestApproach(hand: Hand, trajectory: Trajectory): (PairDistance & { time: number }) | undefined {
  const detector = new ProximityDetector(hand);
  let closest: (PairDistance & { time: number }) | undefined;
  for (const time of sampleTimes(hand, trajectory)) {
    const joints = jointValues(hand, sample(trajectory, time).position);
    const nearer = detector.leastDistance(joints, { below: closest?.distance });
    if (nearer) closest = { ...nearer, time };
    if (closest === undefined || closest.distance === 0) break;
  }
  return closest;
}
