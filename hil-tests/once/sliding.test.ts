// Live targets slide along what the guard keeps them from. Where they end is judged by exact geometry.
import { describe, expect } from "vitest";
import { detectorOf } from "../../host/board/tracking.js";
import { jointValues, restPose } from "../../host/index.js";
import { seededRandom } from "../../host/math/random.js";
import { rigTestWith } from "../../host/rig/index.js";
import { describeShared, SHARED_HANDS } from "../../tests/support/needs.js";
import { FULL, LONG_TIMEOUT } from "../support/full.js";
import { between, fingers, furthest, glide, operate, truePose } from "../support/operator.js";
import { leap } from "../support/wired.js";

const HANDS = { "bare LEAP": SHARED_HANDS.leap, "the Dynamixel example": leap(SHARED_HANDS.leap) };
const GESTURES = FULL ? 200 : 40;

/** In radians. */
const REACHED = 0.05;
const AT_REST = 0.015;
const MOST_WAITS = 8;
/** In metres: the gap at which a target counts as clear. No margin is wider than this, with the shapes' looseness. */
const CLEAR = 0.003;

const gapsBelow = (hand, pose, below) => detectorOf(hand).distances(jointValues(hand, pose), { below });
const isClear = (hand, pose, gap = CLEAR) => gapsBelow(hand, pose, gap).length === 0;

/** No link has to pass through another on the straight way, so at worst one grazes another, and can slide by. */
const isOpenWay = (hand, from, to) =>
  Array.from({ length: 50 }, (_, step) => between(from, to, step / 50)).every((pose) => isClear(hand, pose, 1e-5));

/** The DOFs that are short of their targets, though each could go on by itself and take no pair to its margin. */
function shortForNothing(hand, pose, target) {
  const gapOf = ({ pair }) => gapsBelow(hand, pose, 0.05).find((now) => now.pair.join() === pair.join()).distance;
  const isStopped = (dof) => {
    const further = pose.with(dof, pose[dof] + REACHED * Math.sign(target[dof] - pose[dof]));
    return gapsBelow(hand, further, CLEAR).some((near) => near.distance < gapOf(near));
  };
  return hand.dofs.filter((_, dof) => Math.abs(target[dof] - pose[dof]) > REACHED && !isStopped(dof));
}

/** Fingers curl by themselves or together, lean on each other, and meet a thumb that swings in. */
function randomGesture(random) {
  const within = (low, high) => low + (high - low) * random();
  const [curl, lean] = [within(0, 1.2), within(-0.4, 0.4)];
  const flexors = () => (random() < 0.7 ? [curl, curl, curl] : [within(0, 1.3), within(0, 1.3), within(0, 1)]);
  const finger = () => [lean + within(-0.2, 0.2), ...flexors()];
  const thumb = [within(0, 1.5), within(0, 0.6), within(0, 0.7), within(0, 0.7)];
  return [...finger(), ...finger(), ...finger(), ...thumb];
}

/** Gives what makes one noisy gesture after another, and says where each ended. None may make two links touch. */
async function operator(rig, random) {
  const live = await rig.board.track();
  let last = restPose(rig.hand);
  let touched = false;
  rig.onTick(() => (touched ||= rig.plant.touchesItself()));
  return async (target) => {
    await operate(rig, live, 1, glide(last, target, 0.7), { random });
    // Fingers that lean on each other slide slowly, so this waits for the hand to come to rest.
    for (let waits = 0, before = last; waits < MOST_WAITS && furthest(before, truePose(rig)) > AT_REST; waits++) {
      before = truePose(rig);
      await operate(rig, live, 0.4, () => target, { random });
    }
    last = target;
    expect({ touched, fault: rig.board.state.fault }).toEqual({ touched: false, fault: undefined });
    return truePose(rig);
  };
}

describeShared("sliding", () => {
  describe.each(Object.keys(HANDS))("on %s", (name) => {
    const rigTest = rigTestWith({ hand: HANDS[name], needs: ["plant"], recordings: false });

    rigTest("a finger that is held against its neighbour curls with it, to a target that is clear", async ({ rig }) => {
      const { hand } = rig;
      const gesture = await operator(rig, seededRandom(1));
      const [leaning, curled] = [0, 1.1].map((curl) => fingers(hand, [curl, curl, curl], [0.16, 0, 0]));
      expect([isClear(hand, leaning, 1e-5), isClear(hand, curled)]).toEqual([false, true]);
      expect(isClear(hand, await gesture(leaning), CLEAR + 0.001)).toBe(false);
      const off = furthest(await gesture(curled), curled);
      expect(off).toBeLessThan(REACHED);
    });

    rigTest("fingers that are driven into each other curl and straighten all the same", async ({ rig }) => {
      const { hand } = rig;
      const gesture = await operator(rig, seededRandom(2));
      for (const curl of [0, 1.1, 0]) {
        const target = fingers(hand, [curl, curl, curl], [0.3, 0, -0.3]);
        const pose = await gesture(target);
        expect(shortForNothing(hand, pose, target).map((dof) => dof.name)).toEqual([]);
        // They need give way by no more than the 0.3 rad that they were asked to lean.
        expect(furthest(pose, target)).toBeLessThan(0.4);
      }
    });

    rigTest(
      "random gestures end at their targets, or as near as the margins allow",
      { timeout: LONG_TIMEOUT },
      async ({ rig }) => {
        const { hand } = rig;
        const [shapes, noise] = [seededRandom(3), seededRandom(4)];
        const gesture = await operator(rig, noise);
        const ends = [];
        for (let index = 0; index < GESTURES; index++) {
          const target = randomGesture(shapes);
          const reachable = isClear(hand, target) && isOpenWay(hand, truePose(rig), target);
          const pose = await gesture(target);
          const idle = shortForNothing(hand, pose, target).map((dof) => dof.name);
          ends.push({ index, clear: isClear(hand, target), reachable, off: furthest(pose, target), idle });
        }
        expect(ends.filter(({ reachable, off, idle }) => (reachable && off > REACHED) || idle.length > 0)).toEqual([]);
        // Both kinds have been tried.
        expect(ends.filter(({ reachable }) => reachable).length).toBeGreaterThan(GESTURES / 8);
        expect(ends.filter(({ clear }) => !clear).length).toBeGreaterThan(GESTURES / 8);
      },
    );
  });
});
