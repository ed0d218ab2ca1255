// Rough but ordinary work raises no fault, on real hands, with coarse encoders and with motors unlike their hand files.
import { describe, expect } from "vitest";
import { jointValues, linkPoses, loadHand, restPose } from "../../host/index.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { rigTestWith } from "../../host/rig/index.js";
import { describeShared, SHARED, SHARED_HANDS } from "../../tests/support/needs.js";
import { builtIn, misjudged, model, TWELVE_BITS } from "../support/hands.js";
import { each, settleAt } from "../support/motion.js";

/** A DOF closes towards the further end of its range. */
const closing = ({ min, max }) => Math.sign(min + max);

const ball = (radius, at) => ({ origin: transform.fromTranslation(at), geometry: { kind: "sphere", radius } });

/** A ball where the last link that a DOF carries would be, 0.7 rad into closing. */
function ballInTheWayOf(hand, dof) {
  const pose = restPose(hand).with(hand.dofs.indexOf(dof), 0.7 * closing(dof));
  const carried = [hand.joints[dof.joints[0].joint].child];
  for (const { parent, child } of hand.joints) if (carried.includes(parent)) carried.push(child);
  const tip = carried.findLast((link) => hand.links[link].collisions.length > 0);
  const place = linkPoses(hand, jointValues(hand, pose))[tip];
  return ball(0.008, transform.apply(place, hand.links[tip].inertial.center));
}

async function press(rig, knuckles, share, options, seconds) {
  await rig.board.press(
    each(rig.hand, knuckles, (dof) => share * dof.maxForce * closing(dof)),
    options,
  );
  await rig.runFor({ seconds });
  expect(rig.board.state.fault?.message).toBeUndefined();
}

async function work(rig, knuckles) {
  const dofs = rig.hand.dofs.filter(({ name }) => knuckles.test(name));
  const closingTime = 0.15 + 0.7 / Math.min(...dofs.map(({ maxSpeed }) => maxSpeed));
  await rig.place({
    name: "balls",
    solids: dofs.map((dof) => ballInTheWayOf(rig.hand, dof)),
    pose: transform.IDENTITY,
  });

  // An impact at full speed, a light touch, and a squeeze from rest with all the force there is.
  await press(rig, knuckles, 0.8, { speed: 1, rampTime: 0 }, closingTime);
  expect(rig.plant.contacts().flatMap(({ a, b }) => [a, b])).toContain("balls");
  await press(rig, knuckles, 0.05, { rampTime: 0.05 }, 0.15);
  await press(rig, knuckles, 1, { rampTime: 0.1 }, 0.2);
  await settleAt(
    rig,
    each(rig.hand, knuckles, (dof) => 0.1 * closing(dof)),
    { speed: 1 },
  );

  // The same squeeze on what has no give at all: every joint against a hard stop.
  for (const dof of dofs) {
    const direction = closing(dof) * dof.joints[0].share > 0 ? "positive" : "negative";
    for (const { joint } of dof.joints) rig.plant.block(rig.hand.joints[joint].name, direction);
  }
  await press(rig, knuckles, 1, { rampTime: 0.1 }, 0.2);
}

function scenarios(name, source, coarse, knuckles) {
  let loaded;
  const hand = () => (loaded ??= loadHand(source));
  describe(name, () => {
    rigTestWith({ hand: coarse })("with 12-bit encoders", ({ rig }) => work(rig, knuckles));
    for (const factor of [2, 0.5]) {
      const rigTest = rigTestWith({ hand, plantHand: async () => misjudged(await hand(), factor) });
      rigTest(`with ${factor} times the inertia and friction of its hand file`, ({ rig }) => work(rig, knuckles));
    }
  });
}

for (const [name, knuckles] of Object.entries({ "three-finger": /finger/, tendon: /finger/, sixteen: /[^b]_mcp/ })) {
  scenarios(name, name, builtIn(name, TWELVE_BITS), knuckles);
}

describeShared("URDF hands", () => {
  const knuckles = { leap: /^[159]$/, allegro: /_[159]\.0/, barrett: /med/, svh: /Proximal|Ring|Pinky/ };
  for (const [name, file] of Object.entries(SHARED_HANDS)) {
    scenarios(name, file, model(file, TWELVE_BITS), knuckles[name]);
  }
});

describeShared("GraspIt hands", () => {
  const FOLDER = `${SHARED}hands/graspit/`;

  /** Closes on a free object with no weight, and then must keep it against gravity both ways along each axis. */
  async function grasp(rig, fingers, solid, at) {
    await settleAt(
      rig,
      each(rig.hand, fingers, ({ min }) => min),
      { speed: 1 },
    );
    await rig.place({
      name: "object",
      solids: [solid],
      pose: transform.fromTranslation(at),
      free: true,
      mass: 0.1,
    });
    await press(rig, fingers, 0.4, { speed: 0.7 }, 1.2);
    const where = () => transform.translation(rig.plant.objectPose("object"));
    const gripped = where();
    for (const axis of [0, 1, 2]) {
      for (const gravity of [9.81, -9.81]) {
        rig.plant.setGravity([0, 0, 0].with(axis, gravity));
        await rig.runFor({ seconds: 0.08 });
        // Compliant fingers sway for a moment, and lean with the weight, but by far less than a radius.
        await rig.runUntil(() => rig.plant.isHeld("object"), { seconds: 0.3 });
        expect(vec3.distance(where(), gripped)).toBeLessThan(0.015);
      }
    }
    expect(rig.board.state.fault?.message).toBeUndefined();
  }

  const handTest = (file) => rigTestWith({ hand: FOLDER + file, plant: { gravity: [0, 0, 0] } });

  handTest("Barrett/Barrett.xml")("the Barrett hand wraps its breakaway fingers round a ball", async ({ rig }) => {
    await grasp(rig, /d[123]/, ball(0.045, [0, 0, 0]), [0, 0, 0.052]);
    expect(rig.board.state.declutched).not.toEqual([]);
  });

  handTest("harvardHand/harvardHand.xml")("the Harvard hand closes its one tendon on a can", async ({ rig }) => {
    const can = { origin: transform.IDENTITY, geometry: { kind: "cylinder", radius: 0.04, length: 0.12 } };
    await grasp(rig, /d0/, can, [0.07, 0, 0]);
  });
});
