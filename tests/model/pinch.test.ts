// `pinch`: which digit is the thumb, and which pairs may then touch.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { compileHand } from "../../host/image/compile.js";
import { jointValues } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { ProximityDetector } from "../../host/proximity/detector.js";
import { readHand, writeHand } from "../../host/recording/stored-hand.js";
import { CoreProbe } from "../../host/virtual/core-probe.js";
import { save } from "../files/support.js";
import { describeShared, SHARED, SHARED_HANDS } from "../support/needs.js";
import { FINGER, link, loadYaml, urdf } from "./support.js";

const SIXTEEN = packagePath("hands", "sixteen", "sixteen.urdf");
const rules = ({ guard }) => guard.touch.map(({ pair, force }) => `${pair.join(" ")} ${force}`);
const sixteen = (guard, options = {}) =>
  loadHand(save({ "hand.json": JSON.stringify({ version: 1, urdf: SIXTEEN, guard }) }), options);
const withThumb = (...forces) => ["index", "middle", "ring"].map((name, i) => `thumb_tip ${name}_tip ${forces[i]}`);

/** A bar at the end of a palm's radius that lies at `yaw`. It points outwards, and a rising angle lifts it. */
function digit(name, yaw, parent = "palm") {
  const origin = `<origin xyz="${0.03 * Math.cos(yaw)} ${0.03 * Math.sin(yaw)} 0" rpy="0 0 ${yaw}"/>`;
  const joint = `${origin}<axis xyz="0 -1 0"/><limit lower="0" upper="2" effort="1" velocity="4"/>`;
  const ends = `<parent link="${parent}"/><child link="${name}"/>`;
  return `<joint name="${name}" type="revolute">${ends}${joint}</joint>${link(name)}`;
}
const pinching = async (...parts) => rules(await loadHand(save({ "hand.urdf": urdf(...parts) }), { pinch: 2 }));

test("the key and the option give the same rules, and the option wins", async () => {
  expect(rules(await sixteen({}))).toEqual([]);
  expect(rules(await sixteen({ pinch: 2 }))).toEqual(withThumb(2, 2, 2));
  expect(rules(await loadHand(SIXTEEN, { pinch: 2 }))).toEqual(withThumb(2, 2, 2));
  expect(rules(await sixteen({ pinch: 2 }, { pinch: 5 }))).toEqual(withThumb(5, 5, 5));
});

test("a pair with a touch rule keeps that rule's force, though it is the greater", async () => {
  const { guard } = compileHand(await sixteen({ pinch: 2, touch: [{ pair: ["index_t*", "thumb_tip"], force: 7 }] }));
  const touching = guard.pairs.filter(({ touchForce }) => touchForce > 0);
  const nameOf = (part) => guard.parts[part].shapes[0].link;
  expect(touching.map(({ a, b, touchForce }) => `${nameOf(b)} ${nameOf(a)} ${touchForce}`)).toEqual(withThumb(7, 2, 2));
});

test("a recording's copy of the hand has the rules", async () => {
  expect(rules(readHand(writeHand(await sixteen({ pinch: 2 }))))).toEqual(withThumb(2, 2, 2));
});

test("the thumb is the digit that faces the others, whatever they are called", async () => {
  const hand = [digit("thumb", 0.2), digit("ring", Math.PI), digit("index", -0.2)];
  expect(await pinching(...hand)).toEqual(["ring thumb 2", "ring index 2"]);
});

test("each jaw of a gripper, and each finger of a tripod, may meet every other", async () => {
  expect(await pinching(digit("a", 0), digit("b", Math.PI))).toEqual(["a b 2"]);
  expect(await pinching(digit("a", 0), digit("b", 2.1), digit("c", 4.2))).toEqual(["a b 2", "a c 2", "b c 2"]);
});

test("a thumb that rests beside the fingers is found once it swings out", async () => {
  const swivel =
    '<joint name="swing" type="revolute"><parent link="palm"/><child link="swivel"/><axis xyz="0 0 1"/>' +
    `<limit lower="0" upper="3" effort="1" velocity="4"/></joint>${link("swivel", "")}`;
  expect(await pinching(digit("a", 0), digit("b", 0.3), swivel, digit("c", 0.6, "swivel"))).toEqual(["c a 2", "c b 2"]);
});

test("a hand with no thumb is pointed to touch rules", async () => {
  const message = /no one digit opposes the others.*touch: \[\{ pair/;
  await expect(loadHand("tendon", { pinch: 2 })).rejects.toThrow(message);
  await expect(loadHand(save({ "hand.urdf": FINGER }), { pinch: 2 })).rejects.toThrow(message);
  await expect(loadYaml("guard:\n  pinch: 2")).rejects.toThrow(/hand\.yaml:4: this hand cannot be given a pinch/);
});

test.each([0, -1, NaN, Infinity])("a force of %d is refused", async (pinch) => {
  await expect(loadHand(SIXTEEN, { pinch })).rejects.toThrow(/Give a force above 0/);
  await expect(loadYaml(`guard:\n  pinch: ${pinch}`)).rejects.toThrow(/hand\.yaml:4: .*"?pinch"? (is|must)/);
});

describeShared("published hands", () => {
  const maker = (path) => `${SHARED}hands/${path}.urdf`;

  test.each([
    ["LEAP", SHARED_HANDS.leap, /^thumb_fingertip$/, /^fingertip/, 3],
    ["Allegro", SHARED_HANDS.allegro, /^link_15.0/, /^link_(3|7|11).0/, 2 * 6],
    ["Barrett", SHARED_HANDS.barrett, /^finger_3_dist/, /^finger_[12]_dist/, 2],
    ["SVH", SHARED_HANDS.svh, /^right_hand_c$/, /^right_hand_[qrst]$/, 4],
    ["Aero", maker("aero_hand_open_description/urdf/aero_hand_open_right"), /thumb_(distal|tip)/, /distal|tip/, 2 * 8],
    ["ORCA", maker("orcahand_description/v1/models/urdf/orcahand_right"), /thumb_dp$/, /_ip$/, 4],
    ["Revo 2", maker("revo2_description/urdf/revo2_right_hand"), /thumb_(distal|touch)/, /distal|touch/, 2 * 8],
    ["Ability", maker("ability/ability_hand_right_large"), /^thumb_L2$/, /_L2$/, 4],
  ])("%s pairs its thumb's tip with each fingertip", async (_, file, thumb, fingertip, count) => {
    const { touch } = (await loadHand(file, { pinch: 3 })).guard;
    const pair = [expect.stringMatching(thumb), expect.stringMatching(fingertip)];
    expect(touch).toEqual(Array(count).fill({ pair, force: 3 }));
  });

  test.each(["leap", "allegro"])("the guard accepts the pinches of %s only with it", async (name) => {
    const poses = JSON.parse(readFileSync(`${SHARED}cases/contact/_pinches.json`, "utf8"))[name];
    const hand = await loadHand(SHARED_HANDS[name], { pinch: 3 });
    const probe = await CoreProbe.open(compileHand(hand));
    const strict = await CoreProbe.open(compileHand({ ...hand, guard: { ...hand.guard, touch: [] } }));
    for (const pose of poses.map((values) => values.map((value) => 1.03 * value))) {
      expect(new ProximityDetector(hand).firstCollision(jointValues(hand, pose))).toBeDefined();
      expect(strict.judge(pose)).toBeDefined();
      expect(probe.judge(pose)).toBeUndefined();
    }
  });
});
