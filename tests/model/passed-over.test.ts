// Nothing that changes the hand is passed over in silence, and models load as people have them.
import { describe, expect, test } from "vitest";
import { loadHand } from "../../host/model/load.js";
import { cornerObj, expectNear, refusal, save, volumeOf } from "../files/support.js";
import { BAR, FINGER, limb, LIMIT, loadUrdf, loadYaml, mimic, names, urdf } from "./support.js";

const one = (inside, body = BAR) => urdf(limb("a", "palm", { inside, body }));
const limit = (more) => LIMIT.replace("/>", ` ${more}/>`);
const warningsOf = async (text) => (await loadUrdf(text)).warnings;
const inertial = (mass) => `<inertial><mass value="${mass}"/><inertia ixx="1e-5" iyy="1e-5" izz="1e-5"/></inertial>`;

test.each([
  [FINGER.replaceAll("<axis", "<axys"), /:2: <axys> in <joint> .* Did you mean <axis>\? The same goes for 2 more/],
  [one(LIMIT.replace("upper", "Upper")), /:2: "Upper" of <limit> .* Did you mean "upper"/],
  [one(LIMIT, BAR.replace("xyz", "position")), /"position" of <origin> .* It may have "xyz", "rpy"/],
  [one(LIMIT, BAR.replaceAll("collision", "colision")), /<colision> in <link>/],
  [one(`${LIMIT}<origin xyz="0 0 0.1"/>`), /<joint> has a second <origin>/],
  [urdf(limb("a", "palm"), '<loop_joint name="bar"/>'), /:3: <loop_joint> in <robot>/],
  [urdf(limb("a", "palm", { type: "continuous" })), /a continuous joint has no range/],
  [one(limit('jerk="50"')), /"jerk" is passed over/],
  [one(LIMIT, BAR + inertial(12)), /:2: link "a_link" weighs 12 kg.* grams/],
  [one(LIMIT.replace('effort="1"', 'effort="50"')), /effort limit of "a" is 50 N·m, or 1210 N at its tip/],
  [urdf(limb("a", "palm"), limb("b", "a_link", mimic("a", 1.1))), /cut DOF "a" down to -0.909 to 1.82 rad.*"b"/],
  [
    urdf(limb("a", "palm"), "<gazebo><plugin><mimicJoint>a</mimicJoint></plugin></gazebo>"),
    /:3: a Gazebo plugin couples "a"/,
  ],
])("slip %# gets its one warning", async (text, message) => {
  expect(await warningsOf(text)).toEqual([expect.stringMatching(message)]);
});

test("what cannot change the hand gets none", async () => {
  const looks = '<visual><anything at="all"/></visual>';
  const text = urdf(
    limb("a", "palm", { inside: `${LIMIT}<dynamics damping="1"/>`, body: BAR + looks + inertial(0.02) }),
    "<gazebo><x/></gazebo>",
  );
  expect(await warningsOf(text)).toEqual([]);
});

test("an effort that the motor cannot give is named, unless the hand file sets the force", async () => {
  const wiring =
    "wiring:\n  chip: esp32s3\n  driver: dynamixel\n  bus: { transmit: 17, receive: 18, direction: 8, baud: 1000000 }\n" +
    "  motors: { a: { id: 1, model: XL330-M288-T } }";
  const load = (more) => loadYaml(`${wiring}\n${more}`, { "hand.urdf": one(LIMIT) });
  expect((await load("")).warnings).toEqual([expect.stringMatching(/"a" is 1 N·m, which its motor cannot give/)]);
  expect((await load("defaults: { maxForce: 0.2 }")).warnings).toEqual([]);
});

describe("URDF 1.1 and 1.2", () => {
  test.each([
    ['acceleration="7"', 7],
    ['acceleration="7" deceleration="5"', 5],
  ])("%s limits the acceleration to %d", async (more, most) => {
    expect((await loadUrdf(one(limit(more)))).dofs[0].maxAcceleration).toBe(most);
  });

  test("a quaternion turns an origin", async () => {
    const turned = (more) => loadUrdf(one(LIMIT).replace('<origin xyz="0.04 0 0"', `$& ${more}`));
    // A third of a turn about (1, 1, 1) takes x to y, y to z and z to x.
    expectNear((await turned('quat_xyzw="1 1 1 1"')).joints[0].origin, [0, 0, 1, 0.04, 1, 0, 0, 0, 0, 1, 0, 0]);
    expectNear((await turned('quat_xyzw="1 0 0 0"')).joints[0].origin, [1, 0, 0, 0.04, 0, -1, 0, 0, 0, 0, -1, 0]);
    expect(await refusal(turned('quat_xyzw="0 0 0 1" rpy="0 0 1"'))).toMatch(/:2: .*Keep one/);
    expect(await refusal(turned('quat_xyzw="0 0 0 0"'))).toMatch(/:2: .*no length/);
  });
});

describe("soft limits", () => {
  const soft = (lower, upper) =>
    one(`${LIMIT}<safety_controller soft_lower_limit="${lower}" soft_upper_limit="${upper}"/>`);

  test("narrow the DOF and leave the joint's stops, and a hand file may go past them", async () => {
    const hand = await loadUrdf(soft(-3, 1.5));
    expect(hand).toMatchObject({ dofs: [{ min: -1, max: 1.5 }], joints: [{ min: -1, max: 2 }] });
    expect(hand.warnings).toEqual([expect.stringMatching(/:2: soft limits keep DOF "a" to -1 to 1.5 rad/)]);
    const wider = await loadYaml("dofs: { a: { max: 1.8 } }", { "hand.urdf": soft(-3, 1.5) });
    expect(wider).toMatchObject({ dofs: [{ max: 1.8 }], warnings: [] });
  });

  test("that are an exporter's zeros or lie outside the range do not lock the joint", async () => {
    expect(await loadUrdf(soft(0, 0))).toMatchObject({ dofs: [{ min: -1, max: 2 }], warnings: [] });
    expect(await loadUrdf(soft(10, 80))).toMatchObject({
      dofs: [{ max: 2 }],
      warnings: [expect.stringMatching(/no travel/)],
    });
  });

  test("come from joint_limits.yaml too, where the other hand's joints get one line and no guess", async () => {
    const limits = `joint_limits:
  right_a: { has_soft_limits: true, soft_upper_limit: 1, has_deceleration_limits: true, max_deceleration: 6 }
  left_a: { max_velocity: 1 }
  left_b: { max_velocity: 1 }`;
    const model = urdf(limb("right_a", "palm"), limb("right_b", "palm"));
    const hand = await loadYaml("jointLimits: limits.yaml", { "hand.urdf": model, "limits.yaml": limits });
    expect(hand.dofs[0]).toMatchObject({ max: 1, maxAcceleration: 6 });
    expect(hand.warnings[0]).toMatch(
      /:3: the model has no joint "left_a", "left_b", so those limits are passed over.$/,
    );
  });
});

describe("ros2_control", () => {
  const control = (inside, b = {}) =>
    loadUrdf(
      urdf(limb("a", "palm"), limb("b", "a_link", b), `<ros2_control><joint name="b">${inside}</joint></ros2_control>`),
    );
  const FOLLOW = '<param name="mimic">a</param><param name="multiplier">0.5</param>';

  test("couples a joint that has no <mimic>, and gives way to one", async () => {
    const hand = await control(FOLLOW);
    expect(hand.dofs).toMatchObject([{ name: "a", joints: [{ ratio: 1 }, { ratio: 0.5 }] }]);
    expect(hand.warnings).toEqual([expect.stringMatching(/:4: ros2_control has "b" follow "a" by 0.5/)]);
    expect((await control(FOLLOW, mimic("a", 0.5))).warnings).toEqual([]);
    const other = await control(FOLLOW, mimic("a", 0.25));
    expect([other.dofs[0].joints[1].ratio, other.warnings]).toEqual([0.25, [expect.stringMatching(/says otherwise/)]]);
  });

  test("bounds what may be commanded", async () => {
    const command = (name, min, max) =>
      `<command_interface name="${name}"><param name="min">${min}</param><param name="max">${max}</param></command_interface>`;
    const { dofs } = await control(command("position", 0, 1) + command("velocity", -1.5, 1.5));
    expect([names(dofs), dofs[1]]).toMatchObject([["a", "b"], { min: 0, max: 1, maxSpeed: 1.5 }]);
  });
});

describe("a mesh that has moved with its model", () => {
  const load = (address, others, more = "") => {
    const body = `<collision><geometry><mesh filename="${address}"/></geometry></collision>`;
    return loadHand(save({ "hand.urdf": urdf(limb("a", "palm", { body }), more), ...others }));
  };
  const decoys = { "tip.obj": cornerObj(2), "meshes/visual/tip.obj": cornerObj(2) };
  const volume = (hand) => volumeOf(hand.links[1].collisions[0].geometry.mesh);

  test.each([
    ["package://tip.obj", { "tip.obj": cornerObj() }, "", 0],
    ["tip.obj", { ...decoys, "parts/tip.obj": cornerObj() }, '<mujoco><compiler meshdir="parts"/></mujoco>', 0],
    ["/home/ann/ws/hand/meshes/collision/tip.obj", { ...decoys, "meshes/collision/tip.obj": cornerObj() }, "", 1],
    ["C:\\Users\\ann\\tip.obj", { "meshes/tip.obj": cornerObj() }, "", 1],
    ["package://hand/meshes/tip.obj", { "tip.obj": cornerObj() }, "", 1],
  ])("%s is found, with a warning if by its ending alone", async (address, others, more, warnings) => {
    const hand = await load(address, others, more);
    expectNear(volume(hand), volume(await load("tip.obj", { "tip.obj": cornerObj() })));
    expect(hand.warnings).toEqual(Array(warnings).fill(expect.stringContaining("is read in its place")));
  });

  test("is never taken for one on the web", async () => {
    expect(await refusal(load("https://example.org/tip.obj", decoys))).toMatch(/is not on this computer/);
  });
});
