import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { jointValues } from "../../host/model/kinematics.js";
import { builtInHands, loadHand } from "../../host/model/load.js";
import { MAX_DOFS, MAX_JOINTS } from "../../shared/limits.js";
import { CORNER, cornerObj, expectNear, refusal, save, SAVED_FORMS, volumeOf } from "../files/support.js";
import { content, FINGER, limb, LIMIT, link, loadUrdf, mimic, named, names, urdf } from "./support.js";

const shaped = (shape) => ({ body: `<collision><geometry>${shape}</geometry></collision>` });
const withMesh = (attributes) => urdf(limb("a", "palm", shaped(`<mesh ${attributes}/>`)));
const meshOf = (hand, index = 1) => hand.links[index].collisions[0].geometry.mesh;

describe("joints", () => {
  test("DOFs are in the file's order, and links in the tree's", async () => {
    const hand = await loadUrdf(urdf(limb("tip", "1.0_link"), limb("1.0", "palm"), limb("__proto__", "palm")));
    expect(names(hand.dofs)).toEqual(["tip", "1.0", "__proto__"]);
    expect(names(hand.links)).toEqual(["palm", "1.0_link", "tip_link", "__proto___link"]);
    expect(hand.joints.map(({ parent, child }) => [parent, child])).toEqual([
      [0, 1],
      [1, 2],
      [0, 3],
    ]);
  });

  test("each type has its range", async () => {
    const slide = { type: "prismatic", inside: '<limit upper="0.04" effort="20" velocity="0.1"/>' };
    const hand = await loadUrdf(
      urdf(limb("a", "palm", { type: "continuous" }), limb("b", "palm", slide), limb("c", "palm", { type: "fixed" })),
    );
    expect(hand.dofs).toMatchObject([
      { name: "a", linear: false, min: -Infinity, max: Infinity },
      { name: "b", linear: true, min: 0, max: 0.04, maxForce: 20, maxSpeed: 0.1 },
    ]);
  });

  test("a chain of mimics is one DOF, with the tightest range and speed", async () => {
    const hand = await loadUrdf(
      urdf(limb("c", "b_link", mimic("b", -0.5, 0.1)), limb("b", "a_link", mimic("a", 2, 0.2)), limb("a", "palm")),
    );
    // b = 2a + 0.2 and c = -a, each from -1 to 2 at up to 4 rad/s.
    expect(hand.dofs).toMatchObject([{ name: "a", coupling: "rigid", min: -0.6, max: 0.9, maxSpeed: 2 }]);
    expectNear(jointValues(hand, [0.5]), [0.5, 1.2, -0.5]);
  });

  test("a mimic whose limits have the wrong sign follows its leader's, with a warning", async () => {
    const limit = LIMIT.replace("-1", "0");
    const hand = await loadUrdf(
      urdf(limb("a", "palm", { inside: limit }), limb("b", "a_link", mimic("a", -1, 0, limit))),
    );
    expect(hand.dofs[0]).toMatchObject({ min: 0, max: 2 });
    expect(hand.joints[1]).toMatchObject({ min: -2, max: 0 });
    expect(hand.warnings).toEqual([expect.stringMatching(/:3: the limits of mimic joint "b"/)]);
  });

  test("a mimic that takes most of the travel is warned of", async () => {
    const hand = await loadUrdf(urdf(limb("a", "palm"), limb("b", "a_link", mimic("a", 10))));
    expect(hand.warnings).toEqual([expect.stringMatching(/cut DOF "a" down to -0.1 to 0.2 rad/)]);
  });

  test("a mimic with a multiplier of 0 stays at its offset", async () => {
    const hand = await loadUrdf(urdf(limb("a", "palm"), limb("b", "a_link", mimic("a", 0, Math.PI / 2))));
    expect(hand.joints[1].type).toBe("fixed");
    expectNear(hand.joints[1].origin, [0, -1, 0, 0.04, 1, 0, 0, 0, 0, 0, 1, 0]);
  });

  const many = (count, options?) => Array.from({ length: count }, (_, at) => limb(`j${at}`, "palm", options));

  test("the board's limits are reached, and then refused", async () => {
    const full = [...many(MAX_DOFS - 1), limb("a", "palm")];
    const followers = many(MAX_JOINTS - MAX_DOFS, mimic("a")).map((line) => line.replace(/"j(\d)/g, '"m$1'));
    expect((await loadUrdf(urdf(...full, ...followers))).dofs).toHaveLength(MAX_DOFS);
    expect(await refusal(loadUrdf(urdf(...full, limb("b", "palm"))))).toMatch(/25 DOFs, and the board holds 24/);
    expect(await refusal(loadUrdf(urdf(...full, ...followers, limb("b", "palm", mimic("a")))))).toMatch(
      /33 moving joints/,
    );
    expect(await refusal(loadUrdf(urdf(...many(1001, { type: "fixed" }))))).toMatch(/over 1000 links/);
  });

  test.each([
    [[limb("a", "palm", { type: "floating" })], /:2: joint "a" is floating, which the board cannot drive/],
    [[limb("a", "palm", { type: "planar" })], /:2: joint "a" is planar/],
    [[limb("a", "palm", { type: "revolut" })], /:2: .*Did you mean "revolute"/],
    [[limb("a", "palm", { inside: "" })], /:2: .*has no <limit>/],
    [[limb("a", "palm", { inside: '<limit lower="0" upper="90"/>' })], /:2: .*90, which looks like degrees.*1.570796/],
    [[limb("a", "palm", { inside: '<limit lower="0" upper="1,5"/>' })], /:2: .*decimals with a point/],
    [[limb("a", "palm", { inside: '<limit lower="1" upper="0"/>' })], /:2: .*Swap them/],
    [[limb("a", "palm", { type: "prismatic", inside: '<limit upper="40"/>' })], /:2: .*looks like millimetres/],
    [[limb("a", "palm", { inside: `${LIMIT}<origin rpy="0 0 90"/>` })], /:2: .*looks like degrees/],
    [[limb("a", "palm", { inside: `${LIMIT}<origin xyz="45 0 0"/>` })], /:2: .*looks like millimetres/],
    [[limb("a", "palm", { inside: `${LIMIT}<origin xyz="0 0"/>` })], /:2: .*Give 3 numbers/],
    [[limb("a", "palm", { inside: `${LIMIT}<axis xyz="0 0 0"/>` })], /:2: the axis has no length/],
    [[limb("a", "plam")], /:2: there is no link "plam"/],
    [[limb("a", "palm"), link("a_link")], /:3: there is already a link "a_link"/],
    [[limb("a", "palm"), link("spare")], /:3: links "palm", "spare" have no parent/],
    [[limb("a", "b_link"), limb("b", "a_link")], /:2: .*make a loop/],
    [[limb("a", "palm", mimic("b")), limb("b", "palm", mimic("a"))], /:2: .*loop of mimics/],
    [[limb("a", "palm", mimic("z"))], /:2: there is no joint "z"/],
    [[limb("a", "palm", { type: "fixed" })], /no joint that a motor can drive/],
    [[limb("a", "palm", shaped('<box size="40 10 10"/>'))], /:2: .*looks like millimetres/],
    [[limb("a", "palm", shaped("<cone/>"))], /:2: <cone> is no known shape/],
  ])("refuses bad model %#", async (lines, message) => {
    expect(await refusal(loadUrdf(urdf(...lines)))).toMatch(message);
  });
});

describe("links", () => {
  test("a missing visual mesh does not matter, and colours come from materials", async () => {
    const visual =
      '<visual><geometry><mesh filename="package://gone/a.dae"/></geometry><material name="red"/></visual>';
    const hand = await loadUrdf(
      urdf(limb("a", "palm", { body: visual }), '<material name="red"><color rgba="1 0 0 0.5"/></material>'),
    );
    expect(hand.links.map(({ color }) => color)).toEqual([undefined, [1, 0, 0, 0.5]]);
    expect(hand.warnings).toEqual([expect.stringMatching(/:2: the guard cannot see .*"a_link"/)]);
  });

  test("inertia is turned into the link's frame", async () => {
    const body = `<inertial><origin xyz="0.01 0 0" rpy="0 0 ${Math.PI / 2}"/><mass value="0.1"/><inertia ixx="2e-5" iyy="3e-5" izz="4e-5"/></inertial>`;
    const { inertial } = (await loadUrdf(urdf(limb("a", "palm", { body })))).links[1];
    expectNear(
      [inertial.mass, inertial.center, inertial.inertia],
      [0.1, 0.01, 0, 0, 3e-5, 0, 0, 0, 2e-5, 0, 0, 0, 4e-5],
    );
  });

  test("a link with no inertial gets that of its shapes in water", async () => {
    const ball = (x) => `<collision><origin xyz="${x} 0 0"/><geometry><sphere radius="0.01"/></geometry></collision>`;
    const { inertial } = (await loadUrdf(urdf(limb("a", "palm", { body: ball(0) + ball(0.04) })))).links[1];
    const mass = 2 * 1000 * (4 / 3) * Math.PI * 0.01 ** 3;
    const [along, across] = [0.4 * mass * 0.01 ** 2, mass * (0.4 * 0.01 ** 2 + 0.02 ** 2)];
    expectNear(
      [inertial.mass, inertial.center, inertial.inertia],
      [mass, 0.02, 0, 0, along, 0, 0, 0, across, 0, 0, 0, across],
    );
  });

  test.each(['ixx="1e-6" iyy="1e-6" izz="9e-6"', 'ixx="1" iyy="1" izz="1"', 'ixx="0"'])(
    "%s is replaced, and the mass kept",
    async (terms) => {
      const body = `${shaped('<cylinder radius="0.01" length="0.06"/>').body}<inertial><mass value="0.1"/><inertia ${terms}/></inertial>`;
      const hand = await loadUrdf(urdf(limb("a", "palm", { body })));
      const across = (0.1 * (3 * 0.01 ** 2 + 0.06 ** 2)) / 12;
      expectNear(hand.links[1].inertial.inertia, [across, 0, 0, 0, across, 0, 0, 0, (0.1 * 0.01 ** 2) / 2]);
      expect(hand.warnings).toEqual([expect.stringMatching(/no real body .*"a_link"/)]);
    },
  );

  test("a capsule is a cylinder between two spheres", async () => {
    const { collisions } = (await loadUrdf(urdf(limb("a", "palm", shaped('<capsule radius="0.01" length="0.04"/>')))))
      .links[1];
    expect(collisions.map(({ geometry, origin }) => [geometry.kind, origin[11]])).toEqual([
      ["cylinder", 0],
      ["sphere", -0.02],
      ["sphere", 0.02],
    ]);
  });
});

describe("mesh paths", () => {
  test.each([
    ["meshes\\Tip.OBJ", "hand.urdf", { "meshes/tip.obj": cornerObj() }],
    ["meshes/my%20tip.obj", "hand.urdf", { "meshes/my tip.obj": cornerObj() }],
    ["meshes/tip.obj", "urdf/hand.urdf", { "meshes/tip.obj": cornerObj() }],
    ["package://hand/meshes/tip.obj", "hand/a/b/c/hand.urdf", { "hand/meshes/tip.obj": cornerObj() }],
    [
      "package://parts/tip.obj",
      "src/hand/urdf/hand.urdf",
      { "src/parts/tip.obj": cornerObj(), "src/hand/tip.obj": cornerObj(2) },
    ],
    [
      "package://hand/tip.obj",
      "copy/a/b/c/hand.urdf",
      { "copy/tip.obj": cornerObj(), "copy/package.xml": "<name>hand</name>" },
    ],
    ["package://hand/meshes/tip.obj", "hand-main/urdf/hand.urdf", { "hand-main/meshes/tip.obj": cornerObj() }],
  ])("%s is found from %s", async (address, model, others) => {
    const hand = await loadHand(save({ [model]: withMesh(`filename="${address}"`), ...others }));
    expectNear(volumeOf(meshOf(hand)), CORNER.volume);
  });

  test("a package elsewhere is found by the option, by ROS's variable or by a file address", async () => {
    const mesh = save({ "parts/tip.obj": cornerObj() });
    const model = save({ "hand.urdf": withMesh('filename="package://parts/tip.obj"') });
    expect(await refusal(loadHand(model))).toMatch(/:2: cannot find .*packages: \{ parts: FOLDER \}/);
    const hands = [
      await loadHand(model, { packages: { parts: dirname(mesh) } }),
      await loadUrdf(withMesh(`filename="${pathToFileURL(mesh)}"`)),
    ];
    vi.stubEnv("ROS_PACKAGE_PATH", join(mesh, "..", ".."));
    hands.push(await loadHand(model).finally(vi.unstubAllEnvs));
    for (const hand of hands) expectNear(volumeOf(meshOf(hand)), CORNER.volume);
  });

  test("uses at one scale share a mesh, and a mirrored use has its own", async () => {
    const use = (name, scale) => limb(name, "palm", shaped(`<mesh filename="tip.obj" ${scale}/>`));
    const hand = await loadUrdf(urdf(use("a", ""), use("b", 'scale="1 1 1"'), use("c", 'scale="1 -1 1"')), {
      "tip.obj": cornerObj(),
    });
    expect(meshOf(hand, 2)).toBe(meshOf(hand, 1));
    expect(Math.min(...meshOf(hand, 3).vertices)).toBe(-0.25);
    expectNear(volumeOf(meshOf(hand, 3)), CORNER.volume);
  });

  test("a mesh in millimetres is refused at the line that uses it", async () => {
    const message = await refusal(loadUrdf(withMesh('filename="tip.obj"'), { "tip.obj": cornerObj(100) }));
    expect(message).toMatch(/hand\.urdf:2: the mesh .*tip\.obj is 50 m across.*"0.001 0.001 0.001"/);
  });
});

test.each(SAVED_FORMS)("a URDF is the same with %s", async (_, form) => {
  expect(content(await loadHand(save({ "HAND.URDF": form(FINGER) })))).toEqual(content(await loadUrdf(FINGER)));
});

test("built-in hands load by name with no warning, and a slip is named", async () => {
  expect(builtInHands()).toEqual(["sixteen", "tendon", "three-finger"]);
  const hands = await Promise.all(builtInHands().map((name) => loadHand(name)));
  expect(hands.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(named(hands, "sixteen").dofs).toHaveLength(16);
  expect(await refusal(loadHand("threefinger"))).toMatch(/Did you mean "three-finger"/);
});
