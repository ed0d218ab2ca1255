// MJCF as a hand. Poses and forces are judged by MuJoCo's own kinematics and physics, on the file as it was written.
import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { meshBounds } from "../../host/files/mesh.js";
import { loadMujoco } from "../../host/files/mujoco.js";
import { seededRandom } from "../../host/math/random.js";
import * as transform from "../../host/math/transform.js";
import { jointValues, linkPoses } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { cornerObj, expectNear, refusal, save, SAVED_FORMS } from "../files/support.js";
import { describeShared, SHARED } from "../support/needs.js";
import { content, named, names } from "./support.js";

const BAR = '<geom type="box" pos="0.02 0 0" size="0.02 0.005 0.005"/>';
const body = (name, joint = "", inside = "") =>
  `<body name="${name}_link" pos="0.045 0 0"><joint name="${name}" range="-30 90" ${joint}/>${BAR}${inside}</body>`;
/** `inside` starts on line 2, and `after` is on the next. */
const mjcf = (inside, after = "") =>
  `<mujoco model="test"><worldbody><body name="palm">${BAR}\n${inside}</body></worldbody>\n${after}</mujoco>`;
const finger = (after, a = "", b = "") => mjcf(body("a", a, body("b", b)), after);
const load = (text, others = {}) => loadHand(save({ "hand.xml": text, ...others }));
/** MJCF has no speed limit, so every hand is warned of that, and many of their effort. */
const warningsOf = ({ warnings }) => warnings.filter((warning) => !warning.includes("missing or a placeholder"));

async function simulate(text) {
  const mujoco = await loadMujoco();
  const model = mujoco.MjModel.from_xml_string(text);
  const data = new mujoco.MjData(model);
  onTestFinished(() => [data, model].forEach((handle) => handle.delete()));
  const id = (kind, name) => mujoco.mj_name2id(model, mujoco.mjtObj[`mjOBJ_${kind}`].value, name);
  return { mujoco, model, data, id, address: (joint) => model.jnt_qposadr[id("JOINT", joint)] };
}

/** Compares every body in some poses, and returns how many bodies that is. */
async function expectMujocoPoses(hand, text) {
  const { mujoco, model, data, id, address } = await simulate(text);
  const random = seededRandom(1);
  const bodies = hand.links.flatMap(({ name }, link) => (id("BODY", name) < 0 ? [] : [[id("BODY", name), link]]));
  for (let trial = 0; trial < 5; trial++) {
    const values = jointValues(
      hand,
      hand.dofs.map(() => random() - 0.5),
    );
    hand.joints.forEach(({ name, type }, joint) => type === "fixed" || (data.qpos[address(name)] = values[joint]));
    mujoco.mj_kinematics(model, data);
    const poses = linkPoses(hand, values);
    for (const [index, link] of bodies) {
      const theirs = transform.from(
        data.xmat.slice(9 * index, 9 * index + 9),
        data.xpos.slice(3 * index, 3 * index + 3),
      );
      expect(Math.max(...theirs.map((value, at) => Math.abs(value - poses[link][at])))).toBeLessThan(1e-9);
    }
  }
  return bodies.length;
}

describe("frames", () => {
  const AWKWARD = `<mujoco><compiler eulerseq="zyx"/>
    <default><joint range="-40 60"/><geom size="0.005"/><default class="sideways"><joint axis="0 2 1"/></default></default>
    <worldbody><body name="palm" pos="0.1 0.2 0.3" euler="10 20 30"><geom/>
      <body name="knuckle" pos="0.03 0 0" xyaxes="0 1 0 -1 0 1"><geom/>
        <joint name="spread" pos="0.01 0 0.002" ref="15"/><joint name="flex" class="sideways" pos="0 0.004 0"/>
        <frame axisangle="1 1 0 25"><body name='tip &amp; "nail"' pos="0.04 0 0"><geom/>
          <joint name="é" type="slide" range="0 0.02" ref="0.005"/></body></frame>
      </body>
      <body name="wheel" zaxis="1 0 1"><joint name="spin" limited="false"/><geom/></body>
    </body></worldbody></mujoco>`;

  test("are MuJoCo's, with anchors, references and several joints in a body", async () => {
    const hand = await load(AWKWARD);
    expect(await expectMujocoPoses(hand, AWKWARD)).toBe(5);
    expect(names(hand.dofs)).toEqual(["spread", "flex", "é", "spin"]);
    expectNear([hand.dofs[1].min, hand.dofs[1].max, hand.dofs[2].max], [(-40 * Math.PI) / 180, Math.PI / 3, 0.02]);
    expect(named(hand.joints, "spin").type).toBe("continuous");
    expect(hand.guard.exclude).toEqual([["palm", "knuckle"]]);
  });

  test.each(SAVED_FORMS)("are the same with %s", async (_, form) => {
    const split = {
      "hand.xml": form('<mujoco><include file="parts\\all.xml"/></mujoco>'),
      "parts/all.xml": form(AWKWARD),
    };
    expect(content(await loadHand(save(split)))).toEqual(content(await load(AWKWARD)));
  });

  test("of an attached model take its prefix", async () => {
    const main = mjcf(
      '<attach model="part" body="palm" prefix="r_"/>',
      '<asset><model name="part" file="p/part.xml"/></asset>',
    );
    const part = mjcf(body("a", "", '<geom type="mesh" mesh="tip"/>'), '<asset><mesh file="tip.obj"/></asset>');
    const hand = await load(main, { "p/part.xml": part, "p/tip.obj": cornerObj() });
    expect([names(hand.dofs), named(hand.links, "r_a_link").collisions.length]).toEqual([["r_a"], 2]);
  });
});

describe("geoms", () => {
  test("have half sizes, and a capsule has its ends", async () => {
    const geoms =
      '<geom type="capsule" fromto="0 0 0 0 0 0.04" size="0.006"/><geom type="ellipsoid" size="0.01 0.02 0.03"/>';
    const [box, tube, end, , egg] = named((await load(mjcf(body("a", "", geoms)))).links, "a_link").collisions;
    expect([box.geometry, tube.geometry, end.geometry]).toEqual([
      { kind: "box", size: [0.04, 0.01, 0.01] },
      { kind: "cylinder", radius: 0.006, length: 0.04 },
      { kind: "sphere", radius: 0.006 },
    ]);
    meshBounds(egg.geometry.mesh).max.forEach((reach, axis) => {
      expect(reach / (0.01 * (axis + 1))).toBeGreaterThanOrEqual(1);
      expect(reach / (0.01 * (axis + 1))).toBeLessThan(1.01);
    });
  });

  const meshed = (geoms, more = "") =>
    mjcf(
      `<body name="tip"><joint name="a" range="0 90"/>${geoms}</body>`,
      `<compiler meshdir="parts"/><asset><mesh file="tip.obj" scale="0.1 0.1 0.1"/><mesh file="gone.stl"/>
      <texture name="t" type="2d" file="gone.png"/><material name="m" texture="t" rgba="1 0 0 1"/></asset>${more}`,
    );
  const SOLID = '<geom type="mesh" mesh="tip" pos="0.1 0 0"/>';
  const LOOKS = '<geom name="looks" type="mesh" mesh="gone" material="m" contype="0" conaffinity="0"/>';
  const MESH = { "parts/tip.obj": "v 0 0 0\nv .3 0 0\nv 0 .2 0\nv 0 0 .1\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n" };

  test("a hand none of whose geoms collide is guarded by them all the same", async () => {
    const hand = await load(finger('<default><geom contype="0" conaffinity="0"/></default>'));
    expect(hand.links.flatMap(({ collisions }) => collisions)).toHaveLength(3);
    expect(warningsOf(hand)).toEqual([expect.stringContaining("goes by its visual geoms")]);
  });

  test("a mesh is where the file puts it, and missing visual meshes and textures do not matter", async () => {
    const inertial = '<inertial pos="0 0 0" mass="0.01" diaginertia="2e-6 3e-6 4e-6" euler="0 0 90"/>';
    const hand = await load(meshed(inertial + SOLID + LOOKS), MESH);
    const { collisions, color, inertial: read } = named(hand.links, "tip");
    const [{ origin, geometry }] = collisions;
    const corners = [0, 3, 6, 9].map((at) => transform.apply(origin, geometry.mesh.vertices.slice(at, at + 3)));
    const rounded = corners.map((corner) => corner.map((value) => Math.round(value * 1e6) / 1e3 + 0)).sort();
    expect(rounded).toEqual([
      [100, 0, 0],
      [100, 0, 10],
      [100, 20, 0],
      [130, 0, 0],
    ]);
    expectNear(
      read.inertia.map((term) => term * 1e6),
      [3, 0, 0, 0, 2, 0, 0, 0, 4],
    );
    expect([collisions.length, color, warningsOf(hand)]).toEqual([1, [1, 0, 0, 1], []]);
  });

  test("a missing mesh that gave the mass is warned of, and one that collides is an error", async () => {
    expect(warningsOf(await load(meshed(SOLID + LOOKS), MESH))).toEqual([expect.stringMatching(/inertia of "tip"/)]);
    expect(await refusal(load(meshed(SOLID)))).toMatch(/hand\.xml:3: cannot find "tip.obj"/);
    const paired = meshed(
      `<geom name="pad" size="0.01"/>${LOOKS}`,
      '<contact><pair geom1="pad" geom2="looks"/></contact>',
    );
    expect(await refusal(load(paired))).toMatch(/cannot find "gone.stl"/);
  });

  test("a scene's floor and loose objects are no part of the hand, which may float", async () => {
    const scene = `<worldbody><geom type="plane" size="1 1 1"/><body name="mocap" mocap="true"/>
      <body name="ball"><freejoint/><geom size="0.03"/></body></worldbody><equality><weld body1="mocap" body2="palm"/></equality>`;
    const hand = await load(finger(scene).replace('"palm">', '"palm"><freejoint/>'));
    expect(names(hand.links)).toEqual(["world", "palm", "a_link", "b_link"]);
    expect(warningsOf(hand)).toEqual([
      expect.stringMatching(/"ball" are no part/),
      expect.stringMatching(/"palm" floats/),
    ]);
  });

  test("only <exclude> excuses a pair", async () => {
    const masked =
      '<default><geom conaffinity="0"/></default><contact><exclude body1="b_link" body2="palm"/></contact>';
    expect((await load(finger(masked))).guard.exclude).toEqual([["palm", "b_link"]]);
  });
});

describe("drives", () => {
  test("an actuator's force, after its gear, is the limit, and armature is the motor's inertia", async () => {
    const actuators =
      '<actuator><motor joint="a" gear="0.5" ctrlrange="-1 1"/><position joint="b" forcerange="-0.7 0.9"/></actuator>';
    const { dofs } = await load(finger(actuators, 'armature="0.002"', 'actuatorfrcrange="-0.6 0.6"'));
    expect(dofs).toMatchObject([{ maxForce: 0.5, motor: { inertia: 0.002 } }, { maxForce: 0.6 }]);
  });

  /** Lets MuJoCo settle under a control, and compares its joints with those that the DOF's first joint implies. */
  async function expectMujocoCoupling(text, control) {
    const hand = await load(text);
    const { mujoco, model, data, address } = await simulate(
      text.replace(
        "<worldbody>",
        '<option gravity="0 0 0" integrator="implicitfast"><flag contact="disable"/></option>$&',
      ),
    );
    data.ctrl[0] = control;
    for (let step = 0; step < 3000; step++) mujoco.mj_step(model, data);
    const [dof] = hand.dofs;
    const settled = dof.joints.map(({ joint }) => data.qpos[address(hand.joints[joint].name)]);
    const value = (settled[0] - dof.joints[0].offset) / dof.joints[0].share;
    dof.joints.forEach(({ share, offset }, at) => expect(share * value + offset).toBeCloseTo(settled[at], 4));
    expect([hand.dofs.length, dof.joints.length, Math.abs(value) > 0.001]).toEqual([1, 2, true]);
    return { hand, dof, value, length: data.ten_length[0] };
  }
  const DAMPED = 'damping="0.01" armature="1e-4"';

  test.each(["a", "b"])("a joint equality is a mimic of %s, the joint with the actuator", async (driven) => {
    const coupling = `<equality><joint joint1="b" joint2="a" polycoef="0.1 0.6 0 0 0"/></equality>
      <actuator><position joint="${driven}" kp="1" forcerange="-1 1"/></actuator>`;
    const { dof } = await expectMujocoCoupling(finger(coupling, `${DAMPED} ref="10"`, `${DAMPED} ref="-5"`), 0.5);
    expect(dof).toMatchObject({ name: driven, maxForce: 1 });
    expect(dof.motor.inertia).toBeCloseTo(1e-4 * (1 + (driven === "a" ? 0.36 : 1 / 0.36)), 12);
  });

  const tendon = (more = "") =>
    `<tendon><fixed name="flexor" ${more}><joint joint="a" coef="1"/><joint joint="b" coef="0.5"/></fixed></tendon>`;
  const PULL = '<actuator><motor tendon="flexor" forcerange="0 0.4"/></actuator>';

  test("a fixed tendon against springs is a compliant DOF, whose value is its length", async () => {
    const text = finger(tendon() + PULL, `${DAMPED} stiffness="0.1"`, `${DAMPED} stiffness="0.03" springref="10"`);
    const { hand, dof, value, length } = await expectMujocoCoupling(text, 0.03);
    expect(dof).toMatchObject({ name: "flexor", coupling: "compliant", maxForce: expect.closeTo(0.4, 12) });
    expect(value).toBeCloseTo(length - (0.5 * 10 * Math.PI) / 180, 4);
    expect(warningsOf(hand)).toEqual([]);
  });

  test("with no springs it is rigid, with a warning, and keeps to the tendon's range", async () => {
    const hand = await load(finger(tendon('range="0 1"') + PULL));
    expect(hand.dofs).toMatchObject([{ coupling: "rigid", min: 0, max: 1, maxForce: expect.closeTo(0.4, 12) }]);
    const [, a, b] = jointValues(hand, [0.7]);
    expect(a + 0.5 * b).toBeCloseTo(0.7, 12);
    expect(warningsOf(hand)[0]).toMatch(/:3: nothing says how tendon "flexor" is shared/);
  });

  test("an equality on a tendon couples its joints, and one on a joint alone locks it", async () => {
    const held = `${tendon()}<equality><tendon tendon1="flexor"/></equality><actuator><position joint="a" kp="1"/></actuator>`;
    await expectMujocoCoupling(finger(held, DAMPED, DAMPED), 0.2);
    const locked = await load(finger(`<equality><joint joint1="b" polycoef="${Math.PI / 2} 0 0 0 0"/></equality>`));
    expectNear(named(locked.joints, "b").origin, [0, -1, 0, 0.045, 1, 0, 0, 0, 0, 0, 1, 0]);
    expect(names(locked.dofs)).toEqual(["a"]);
  });

  test.each([
    [finger('<actuator><position joint="a"/></actuator>'), /no actuator drives "b"/],
    [finger("", 'stiffness="1"'), /the springs of "a" are passed over/],
    [finger(tendon('range="0 1"')), /tendons are passed over.*"flexor"/],
    [finger("").replaceAll("-30 90", "0 1.57"), /MJCF counts degrees/],
  ])("what is assumed is said: %#", async (text, message) => {
    expect(warningsOf(await load(text))).toEqual([expect.stringMatching(message)]);
  });
});

test.each([
  [
    finger("", "", 'type="ball" range="0 30"').replace('range="-30 90" type', "type"),
    /:2: joint "b" of body "b_link" is a ball/,
  ],
  [
    finger('<equality><connect name="bar" body1="b_link" body2="palm" anchor="0 0 0"/></equality>'),
    /:3: .*"b_link" and "palm" makes a closed loop/,
  ],
  [
    finger('<equality><joint joint1="b" joint2="a" polycoef="0 1 0.2 0 0"/></equality>'),
    /:3: the equality on "b", "a" is not linear/,
  ],
  [
    finger('<equality><joint joint1="b" joint2="a"/><joint joint1="a" joint2="b" polycoef="0 2 0 0 0"/></equality>'),
    /contradict/,
  ],
  [finger("", 'axes="0 1 0"'), /hand\.xml:2: MuJoCo refuses this <joint>: .*unrecognized attribute: 'axes'/],
  [finger('<include file="more.xml"/>'), /more\.xml:2: MuJoCo refuses this <motor>: .*'c'/],
  [finger('<include file="gone.xml"/>'), /:3: there is no file "gone.xml"/],
  [finger('<include file="hand.xml"/>'), /:3: "hand.xml" is included already/],
  [finger('<asset><model name="m" file="hand.xml"/></asset>'), /:3: "hand.xml" attaches itself/],
  [
    mjcf(body("a", "", '<geom type="mesh" mesh="big"/>'), '<asset><mesh file="big.obj"/></asset>'),
    /:2: .*scale="0.001/,
  ],
  [
    mjcf(body("a", "", '<geom type="mesh" mesh="bad"/>'), '<asset><mesh file="bad.stl"/></asset>'),
    /:3: MuJoCo refuses .*bad\.stl/,
  ],
  ["<mujocoinclude/>", /only a part of an MJCF model/],
])("refuses bad model %#", async (text, message) => {
  const others = {
    "more.xml": '<mujoco><actuator>\n<motor joint="c"/></actuator></mujoco>',
    "big.obj": cornerObj(100),
    "bad.stl": "solid x\n".repeat(20),
  };
  expect(await refusal(load(text, others))).toMatch(message);
});

describeShared("ORCA", () => {
  test("loads without its visual meshes, and has MuJoCo's poses", async () => {
    const folder = `${SHARED}hands/orcahand_description/v1/`;
    const hand = await loadHand(`${folder}scene_right.xml`);
    // Every body gives its inertia, so MuJoCo needs no geom to place it.
    const bare = readFileSync(`${folder}models/mjcf/orcahand_right.mjcf`, "utf8").replace(/<(geom|mesh) [^>]*>/g, "");
    expect([hand.dofs.length, await expectMujocoPoses(hand, bare), warningsOf(hand)]).toEqual([17, 19, []]);
  });
});
