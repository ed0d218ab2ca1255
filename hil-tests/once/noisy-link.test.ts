// A trajectory over a bad link is the very same motion as over a good one.
import { createHash } from "node:crypto";
import { expect } from "vitest";
import { rigTestWith } from "../../host/rig/index.js";
import { FULL, LONG_TIMEOUT } from "../support/full.js";
import { builtIn, levers } from "../support/hands.js";
import { near, swing, through } from "../support/motion.js";

// Without weight a hand at rest needs no force at all, so both runs start alike, whenever the link lets them.
const WEIGHTLESS = { gravity: [0, 0, 0] };

/** Gives a digest of every tick's motor commands, which depend on every tick's set points. */
async function stream(rig, seconds, spacing) {
  const reach = rig.hand.dofs.map(({ name }) => (/spread|thumb/.test(name) ? 0.02 : 0.5));
  const wave = through(rig.hand, seconds, spacing, (time) => reach.map((to, dof) => to * swing(time, 0.5 + dof / 10)));
  const digest = createHash("sha256");
  let ticks = 0;
  rig.onTick(({ force }) => {
    const started = ticks > 0 || force.some((value) => value !== 0);
    if (started && ticks++ < seconds * rig.hand.rateHz) digest.update(Float32Array.from(force));
  });
  const run = await rig.board.follow(wave, { precheck: false });
  await rig.runFor({ seconds: 0.1 });
  expect(run).toMatchObject({ completed: true, faults: [] });
  return { ticks: run.ticks, commands: digest.digest("hex") };
}

for (const [name, hand, seconds, spacing] of [
  ["two levers", levers({ ...WEIGHTLESS, rateHz: FULL ? 1000 : 100 }), 600, 0.1],
  ["sixteen DOFs", builtIn("sixteen", WEIGHTLESS), FULL ? 600 : 10, 0.02],
]) {
  rigTestWith({ hand, recordings: false })(
    `${name} for ${seconds} s, with 1 byte in 1,000 corrupted and 1 frame in 100 dropped each way`,
    async ({ withRig }) => {
      const clean = await withRig({}, (rig) => stream(rig, seconds, spacing));
      await withRig({}, async (rig) => {
        rig.link.corrupt(1 / 1000);
        rig.link.drop(1 / 100);
        expect(await stream(rig, seconds, spacing)).toEqual(clean);
        for (const { bytes, frames, corruptedBytes, droppedFrames } of [rig.link.toBoard, rig.link.toHost]) {
          expect([corruptedBytes / bytes, droppedFrames / frames]).toEqual([near(0.001, 0.0004), near(0.01, 0.006)]);
        }
        expect(rig.board.lostFrames).toBeGreaterThan(seconds);
      });
    },
    LONG_TIMEOUT,
  );
}
