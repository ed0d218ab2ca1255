// The two motions that the tick is measured on, for any hand: one that stays clear, and one that crowds the fingers.
import { findBlockage } from "../host/board/precheck.js";
import { compileHand } from "../host/image/compile.js";
import { type Random, seededRandom } from "../host/math/random.js";
import type { Hand } from "../host/model/hand.js";
import { restPose } from "../host/model/kinematics.js";
import { concatenate, moveBetween } from "../host/trajectory/retime.js";
import { duration, sample, type Trajectory, trajectoryThrough } from "../host/trajectory/trajectory.js";
import { CoreProbe } from "../host/virtual/core-probe.js";

const WAVE_SECONDS = 2;
const WAVE_STEP = 0.05;
const SHRINK = 0.8;
const LUNGES = 12;
/** A lunge ends at this share of the time at which the guard would have stopped it. */
const SHORT_OF_BLOCK = 0.98;

export function randomPose(hand: Hand, random: Random): number[] {
  return hand.dofs.map(({ min, max }) => {
    const [low, high] = Number.isFinite(min) ? [min, max] : [-Math.PI, Math.PI];
    return low + (high - low) * random();
  });
}

/** Every DOF swings out from rest and back, as far as it can with the hand staying clear. */
export async function clearMotion(hand: Hand): Promise<Trajectory> {
  const rest = restPose(hand);
  const far = hand.dofs.map(({ min, max }, dof) => (max - rest[dof] >= rest[dof] - min ? Math.min(max, Math.PI) : min));
  const times = Array.from({ length: WAVE_SECONDS / WAVE_STEP + 1 }, (_, index) => index * WAVE_STEP);
  for (let share = SHRINK; ; share *= SHRINK) {
    const swing = (time: number): number => share * Math.sin((Math.PI * time) / WAVE_SECONDS) ** 2;
    const points = times.map((time) => rest.map((value, dof) => value + (far[dof] - value) * swing(time)));
    const wave = trajectoryThrough(hand, times, points);
    if ((await findBlockage(compileHand(hand), wave.knots)) === undefined) return wave;
  }
}

/** In every millisecond. A precheck may overlook a dip of 4% of a margin, and so pass a path once and refuse it later. */
function keepsMargins(probe: CoreProbe, path: Trajectory): boolean {
  const times = Array.from({ length: Math.ceil(duration(path) * 1000) }, (_, step) => step / 1000);
  return times.every((time) => !probe.judge(sample(path, time).position));
}

/** Full-speed lunges towards random poses. One that would collide ends at the guard's margin, and the next starts there. */
export async function crowdedMotion(hand: Hand): Promise<Trajectory> {
  const random = seededRandom(1);
  const probe = await CoreProbe.open(compileHand(hand));
  const lunges: Trajectory[] = [];
  let from = restPose(hand);
  for (let tries = 0; lunges.length < LUNGES && tries < 50 * LUNGES; tries++) {
    let lunge = moveBetween(hand, from, randomPose(hand, random));
    const blockage = await findBlockage(compileHand(hand), lunge.knots);
    if (blockage) lunge = moveBetween(hand, from, sample(lunge, blockage.time * SHORT_OF_BLOCK).position);
    if (lunge.knots.length === 1 || !keepsMargins(probe, lunge)) continue;
    lunges.push(lunge);
    from = [...lunge.knots[lunge.knots.length - 1].position];
  }
  return concatenate(hand, lunges);
}
