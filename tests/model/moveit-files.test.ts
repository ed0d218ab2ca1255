import { describe, expect, test } from "vitest";
import { activeJoints } from "../../host/model/joints/state.js";
import { loadRobot } from "../../host/model/load.js";
import { refusal, save, SAVED_FORMS } from "../files/support.js";
import { content, FINGER, limb, loadYaml, names, urdf } from "./support.js";

const srdf = (body) => `<robot name="test">\n${body}</robot>`;
const withSrdf = (text, yaml = "") => loadYaml(`srdf: hand.srdf\n${yaml}`, { "hand.srdf": text });
const withLimits = (text, others = {}) => loadYaml("jointLimits: limits.yaml", { "limits.yaml": text, ...others });

describe("SRDF", () => {
  const PASSIVE = srdf('<passive_joint name="b"/>');

  test("its pairs come before the hand file's rules", async () => {
    const body =
      '<disable_collisions link1="palm" link2="b_link" reason="Never"/><disable_default_collisions link="c_link"/><enable_collisions link1="c_link" link2="palm"/>';
    const { guard } = await withSrdf(srdf(body), "guard: { exclude: [[a_link, b_link]] }");
    expect(guard).toMatchObject({
      exclude: [
        ["palm", "b_link"],
        ["c_link", "*"],
        ["a_link", "b_link"],
      ],
      include: [["c_link", "palm"]],
    });
  });

  test("an arm's links are passed over with one warning", async () => {
    const hand = await withSrdf(
      srdf('<disable_collisions link1="palm" link2="forearm"/>\n<passive_joint name="elbow"/>'),
    );
    expect(hand.guard.exclude).toEqual([]);
    expect(hand.warnings).toEqual([expect.stringMatching(/hand\.srdf:2: .*"forearm", "elbow"/)]);
  });

  test("a passive joint gets no motor, unless a DOF lists it", async () => {
    expect(
      activeJoints(await loadRobot(save({ "hand.urdf": FINGER }), { srdf: save({ "hand.srdf": PASSIVE }) })),
    ).toEqual([0, 2]);
    const hand = await withSrdf(PASSIVE);
    expect([names(hand.dofs), hand.joints[1].type]).toEqual([["a", "c"], "fixed"]);
    expect(hand.warnings).toEqual([expect.stringMatching(/no motor drives joint "b"/)]);
    const coupled = await withSrdf(PASSIVE, "dofs: { f: { joints: [a, b] } }");
    expect([coupled.joints[1].type, coupled.warnings]).toEqual(["revolute", []]);
  });

  test("a URDF in its place is refused", async () => {
    expect(await refusal(withSrdf(FINGER))).toMatch(/this is a URDF/);
  });
});

describe("joint_limits.yaml", () => {
  const LIMITS = `default_velocity_scaling_factor: 0.1
joint_limits:
  a: { has_position_limits: true, min_position: 0, max_position: !degrees 90, has_acceleration_limits: true, max_acceleration: 30 }
  b: { has_velocity_limits: true, max_velocity: 1.5, has_effort_limits: true, max_effort: 0.4 }
  c: { has_velocity_limits: false, max_velocity: 0, has_jerk_limits: false }
`;

  test("overrides what its flags turn on", async () => {
    expect((await withLimits(LIMITS)).dofs).toMatchObject([
      { min: 0, max: Math.PI / 2, maxAcceleration: 30, maxSpeed: 4 },
      { min: -1, max: 2, maxSpeed: 1.5, maxForce: 0.4 },
      { maxSpeed: 4 },
    ]);
  });

  test.each(SAVED_FORMS)("is the same with %s", async (_, form) => {
    expect(content(await withLimits(form(LIMITS)))).toEqual(content(await withLimits(LIMITS)));
  });

  test("bounds a continuous joint from a ROS 2 parameter file", async () => {
    const model = { "hand.urdf": urdf(limb("a", "palm", { type: "continuous" })) };
    const hand = await withLimits(
      "/**: { ros__parameters: { joint_limits: { a: { min_position: -1, max_position: 1 } } } }",
      model,
    );
    expect(hand.joints[0]).toMatchObject({ type: "revolute", min: -1, max: 1 });
    expect(await refusal(withLimits("joint_limits: { a: { max_position: 1 } }", model))).toMatch(/Give both/);
  });

  test("warns of a wider range and of an unknown joint", async () => {
    const { warnings } = await withLimits("joint_limits:\n  A: { max_velocity: 1 }\n  b: { max_position: 3 }");
    expect(warnings).toEqual([
      expect.stringMatching(/:2: .*Did you mean "a"/),
      expect.stringMatching(/:3: .*past the model's own range/),
    ]);
  });

  test.each([
    ["{ max_position: 90 }", /looks like degrees/],
    ["{ max_velocity: 180 }", /looks like degrees/],
    ["{ max_position: -2 }", /least position/],
    ["{ has_velocity_limits: true }", /has no "max_velocity"/],
    ["{ has_velocity_limits: true, max_velocity: 0 }", /must be above 0/],
    ["{ max_velocty: 1 }", /Did you mean "max_velocity"/],
  ])("refuses %s", async (entry, message) => {
    expect(await refusal(withLimits(`joint_limits:\n  a: ${entry}`))).toMatch(
      new RegExp(`limits\\.yaml:2: .*${message.source}`),
    );
  });
});
