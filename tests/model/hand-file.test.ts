import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../host/files/package-root.js";
import { couplingConstraints } from "../../host/model/constraints.js";
import { jointValues } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { matchesPattern } from "../../host/model/patterns.js";
import { cornerObj, expectNear, refusal, save, SAVED_FORMS } from "../files/support.js";
import { content, FINGER, limb, loadUrdf, loadYaml, mimic, named, names, urdf } from "./support.js";

const dof = (coupling, ...joints) => `dofs: { f: { coupling: ${coupling}, joints: [${joints.join(", ")}] } }`;

test("the least hand file gives what the bare URDF does", async () => {
  expect(content(await loadYaml(""))).toEqual(content(await loadUrdf(FINGER)));
});

test("the manual's example loads", async () => {
  const example = /```yaml\n([^]*?)```/.exec(readFileSync(packagePath("docs", "hand-file.md"), "utf8"))[1];
  const model = urdf(limb("index_inner", "palm"), limb("index_tip", "index_inner_link"), limb("thumb_tip", "palm"));
  const hand = await loadHand(save({ "hand.yaml": example, "hand.urdf": model }));
  expect(hand.dofs).toMatchObject([
    { name: "index", coupling: "breakaway" },
    { name: "thumb_tip", max: 1.2 },
  ]);
  expect(hand.warnings).toEqual([]);
});

describe("DOFs", () => {
  test("a DOF's settings win over the defaults, and those over the model", async () => {
    const hand = await loadYaml(
      "defaults: { maxSpeed: 3, motor: { inertia: 0.002 } }\ndofs: { b: { maxSpeed: 1, max: 0.5, motor: { friction: 0 } } }",
    );
    expect(hand.dofs).toMatchObject([
      { maxSpeed: 3, maxForce: 1, max: 2, motor: { inertia: 0.002, friction: 0.005 } },
      { maxSpeed: 1, maxForce: 1, max: 0.5, motor: { inertia: 0.002, friction: 0 } },
      { name: "c" },
    ]);
  });

  test("a limit over the model's is kept, with a warning", async () => {
    const hand = await loadYaml("dofs: { b: { maxSpeed: 8 } }");
    expect(hand.dofs[1].maxSpeed).toBe(8);
    expect(hand.warnings).toEqual([expect.stringMatching(/"maxSpeed" is over this model's own limit for "b"/)]);
  });

  test("names that look like numbers stay text", async () => {
    const model = urdf(limb("1", "palm"), limb("1.0", "palm"), limb("0", "palm"));
    const hand = await loadYaml("dofs: { 1.0: { max: 1 }, __proto__: { joints: [0] } }", { "hand.urdf": model });
    expect(hand.dofs.map(({ name, max }) => [name, max])).toEqual([
      ["__proto__", 2],
      ["1", 2],
      ["1.0", 1],
    ]);
  });

  test("a breakaway DOF has clutches, gears and limits, from the palm outwards", async () => {
    const hand = await loadYaml(
      dof("breakaway", "{ name: c, ratio: -0.8, offset: 0.2 }", "{ name: b, breakawayTorque: 0.3, sensor: true }"),
    );
    expect(names(hand.dofs)).toEqual(["f", "a"]);
    expect(hand.dofs[0]).toMatchObject({
      min: -1,
      max: expect.closeTo(1.5, 12),
      joints: [{ sensor: true }, { sensor: false }],
    });
    expect(couplingConstraints(hand, hand.dofs[0])).toEqual({
      clutches: [{ joint: 1, ratio: 1, offset: 0, torque: 0.3 }],
      gears: [{ joint: 2, ratio: -0.8, offset: 0.2 }],
      tendon: [],
      limits: [1, 2].map((joint) => ({ joint, min: -1, max: 2 })),
    });
  });

  test("a free compliant finger balances its springs against one tendon force", async () => {
    const hand = await loadYaml(
      dof("compliant", "{ name: a, stiffness: 0.1 }", "{ name: b, ratio: 0.6, stiffness: 0.2, offset: 0.1 }"),
    );
    const { tendon } = couplingConstraints(hand, hand.dofs[0]);
    const stretches = tendon.map(({ joint, offset }) => jointValues(hand, [0.7, 0])[joint] - offset);
    const forces = tendon.map(({ stiffness, arm }, index) => (stiffness * stretches[index]) / arm);
    expectNear(forces[0], forces[1]);
    expectNear(tendon[1].arm / tendon[0].arm, 0.6);
    expectNear(tendon[0].arm * stretches[0] + tendon[1].arm * stretches[1], 0.7);
  });

  test("mimics follow their leader into its DOF, and keep their gearing when listed", async () => {
    const model = { "hand.urdf": urdf(limb("a", "palm"), limb("b", "a_link", mimic("a", 0.5, 0.1))) };
    expectNear(jointValues(await loadYaml(dof("rigid", "{ name: a, ratio: 2 }"), model), [0.4]), [0.8, 0.5]);
    expectNear(
      jointValues(await loadYaml(dof("breakaway", "{ name: a, breakawayTorque: 0.1 }", "b"), model), [0.4]),
      [0.4, 0.3],
    );
    expectNear(jointValues(await loadYaml(dof("rigid", "b"), model), [0.4, 0.9]), [0.9, 0.4]);
    expect(await refusal(loadYaml(dof("compliant", "{ name: a, stiffness: 1 }"), model))).toMatch(
      /"b" mimics a joint of the compliant DOF/,
    );
  });

  test("a motor too weak for its springs or clutch is warned of", async () => {
    expect((await loadYaml(dof("compliant", "{ name: a, stiffness: 5 }"))).warnings).toEqual([
      expect.stringMatching(/:3: .*cannot close fully/),
    ]);
    expect((await loadYaml(dof("breakaway", "{ name: a, breakawayTorque: 5 }", "b"))).warnings).toEqual([
      expect.stringMatching(/too weak/),
    ]);
  });
});

test("guard rules and safety are read", async () => {
  const yaml = `guard:
  margin: 0.002
  margins: { "?_link": 0.003 }
  include: [[a_link, b_link]]
  exclude: [[table, "*"]]
  touch: [{ pair: [palm, c_link], force: 3 }]
  obstacles:
    - { name: table, box: [0.4, 0.4, 0.02], xyz: [0, 0, -0.02], rpy: [0, 0, ${Math.PI / 2}] }
    - { name: post, cylinder: { radius: 0.01, length: 0.1 } }
    - { name: mount, mesh: mount.obj, scale: 0.001 }
safety: { stallTime: 1, reactions: { overheat: limp } }`;
  const { guard, safety } = await loadYaml(yaml, { "mount.obj": cornerObj(1000) });
  expect(guard).toMatchObject({
    margin: 0.002,
    margins: [{ link: "?_link", margin: 0.003 }],
    include: [["a_link", "b_link"]],
    exclude: [["table", "*"]],
    touch: [{ pair: ["palm", "c_link"], force: 3 }],
  });
  expectNear(guard.obstacles[0].origin, [0, -1, 0, 0, 1, 0, 0, 0, 0, 0, 1, -0.02]);
  expect(named(guard.obstacles, "post").geometry).toEqual({ kind: "cylinder", radius: 0.01, length: 0.1 });
  expect(Math.max(...named(guard.obstacles, "mount").geometry.mesh.vertices)).toBe(0.5);
  expect(safety).toMatchObject({ stallTime: 1, heartbeatTimeout: 0.08 });
  expect(Object.keys(safety.reactions).filter((fault) => safety.reactions[fault] === "limp")).toEqual([
    "overheat",
    "non-finite",
    "exception",
  ]);
});

test("only * and ? are special in a pattern", () => {
  const matches = (pattern) =>
    ["link_1.0", "link_100", "link_1.0_tip", ""].filter((name) => matchesPattern(pattern, name));
  expect(matches("link_1.0")).toEqual(["link_1.0"]);
  expect(matches("link_1?0")).toEqual(["link_1.0", "link_100"]);
  expect(matches("*_*_*")).toEqual(["link_1.0_tip"]);
  expect(matches("*")).toHaveLength(4);
});

test.each([
  ["ratehz: 500", /unknown key "ratehz". Did you mean "rateHz"/],
  ["rateHz: 10", /from 50 to 4000/],
  ["gravity: [0, 0, -9810]", /in m\/s²/],
  ["srdf: gone.srdf", /there is no file "gone.srdf"/],
  ["defaults: { motor: { inertai: 1 } }", /Did you mean "inertia"/],
  ["defaults: { kp: -1 }", /more than 0/],
  ["defaults: { kp: 1e30 }", /of a size from/],
  ["dofs: { d: { kp: 1 } }", /there is no DOF "d"/],
  ["dofs: { a: { max: 90 } }", /allow only -1 to 2 rad/],
  ["dofs: { a: { min: 1, max: 0 } }", /"min" above "max"/],
  ["dofs: { a: { maxSpeed: 180 } }", /looks like degrees/],
  ["dofs: { a: { maxError: 20 } }", /looks like degrees/],
  ["dofs: { a: { filterHz: 900 } }", /half of "rateHz"/],
  ["dofs: { a: { motor: { friction: 5 } } }", /cannot move/],
  ["dofs: { a: { coupling: breakaway } }", /list its "joints"/],
  ["dofs: { a: { joints: [b] } }", /already a DOF "a"/],
  ["dofs: { f: { joints: [a] }, g: { joints: [a] } }", /already in DOF "f"/],
  [dof("brakeaway", "a"), /Did you mean "breakaway"/],
  [dof("rigid", "z"), /there is no joint "z"/],
  [dof("rigid", "{ name: a, ratio: 0 }"), /other than 0/],
  [dof("rigid", "{ name: a, offset: 45 }"), /looks like degrees/],
  [dof("rigid", "a", "{ name: b, offset: 5 }"), /no value of DOF "f" keeps all its joints in range/],
  [dof("rigid", "{ name: a, breakawayTorque: 1 }"), /Set "coupling: breakaway"/],
  [dof("breakaway", "a", "b"), /has no clutch/],
  [dof("compliant", "a"), /"stiffness"/],
  ["guard: { margin: 2 }", /looks like millimetres/],
  ['guard: { exclude: [[palm, "thumb_*"]] }', /"thumb_\*" matches no link/],
  ["guard: { exclude: [palm, a_link] }", /must be a list of 2/],
  ["guard: { obstacles: [{ name: palm, sphere: 0.1 }] }", /already a link or obstacle "palm"/],
  ["guard: { obstacles: [{ name: t, sphere: 0.1, box: [1, 1, 1] }] }", /needs one shape/],
  ["safety: { heartbeatTimeout: 80 }", /a time in seconds/],
  ["safety: { reactions: { stal: limp } }", /Did you mean "stall"/],
])("refuses %s at its line", async (yaml, message) => {
  const said = await refusal(loadYaml(yaml));
  expect(said).toMatch(message);
  expect(said).toMatch(/hand\.yaml:3: /);
});

test("a newer version is refused before its new keys are", async () => {
  expect(await refusal(loadHand(save({ "a.yaml": "wings: 2\nversion: 2" })))).toMatch(
    /:2: .*version 2.*Update Knuckle/,
  );
  expect(await refusal(loadHand(save({ "a.yaml": "joint_limits: {}" })))).toMatch(/this is no hand file/);
});

test.each(SAVED_FORMS)("a hand file is the same with %s", async (_, form) => {
  const hand = await loadHand(
    save({ "HAND.YML": form("version: 1\nurdf: models\\Hand.urdf\nrateHz: 500\n"), "models/hand.urdf": FINGER }),
  );
  expect(content(hand)).toEqual(content(await loadYaml("rateHz: 500")));
});
