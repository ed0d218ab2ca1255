import { describe, expect, test } from "vitest";
import { meshBounds } from "../../host/files/mesh.js";
import * as aabb from "../../host/math/aabb.js";
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { jointValues, linkPoses } from "../../host/model/kinematics.js";
import { loadHand } from "../../host/model/load.js";
import { expectNear, refusal, save, SAVED_FORMS, volumeOf } from "../files/support.js";
import { describeShared, SHARED } from "../support/needs.js";
import { content, named, names } from "./support.js";

const DEGREE = Math.PI / 180;
const INVENTOR = "#Inventor V2.1 ascii\n";
const POINTS = "[ 0 0 0, 30 0 0, 0 20 0, 0 0 10 ]";
const FACES = "coordIndex [ 0, 2, 1, -1, 0, 1, 3, -1, 0, 3, 2, -1, 1, 2, 3 ]";
const CORNER = `Coordinate3 { point ${POINTS} } IndexedFaceSet { ${FACES} }`;

const joint = (theta, extra = "") =>
  `<joint type="Revolute"><theta>${theta}</theta><d>5</d><a>40</a><alpha>90</alpha><minValue>-10</minValue><maxValue>90</maxValue>${extra}</joint>`;
const LINK = '<link dynamicJointType="Revolute">part.xml</link>';

function files({
  dof = '<dof type="r"/>',
  chain = joint("d0") + LINK,
  body = "",
  scene = INVENTOR + CORNER,
  others = {},
}) {
  return {
    "robot.xml": `<robot type="Hand"><palm>part.xml</palm>${dof}\n<chain>${chain}</chain></robot>`,
    "iv/part.xml": `<root>${body}<geometryFile>part.iv</geometryFile></root>`,
    "iv/part.iv": scene,
    ...others,
  };
}

const load = (parts) => loadHand(save(files(parts)));
const poseOf = (hand, dofValues, link) =>
  linkPoses(hand, jointValues(hand, dofValues))[names(hand.links).indexOf(link)];

describe("chains", () => {
  test("a link's frame is the Denavit-Hartenberg matrix", async () => {
    const hand = await load({ chain: joint("d0*0.5+30") + LINK });
    const [c, s] = [Math.cos(0.2 + 30 * DEGREE), Math.sin(0.2 + 30 * DEGREE)];
    expectNear(poseOf(hand, [0.4], "chain0_link0"), [c, 0, s, 0.04 * c, s, 0, -c, 0.04 * s, 0, 1, 0, 0.005]);
    expectNear([hand.dofs[0].min, hand.dofs[0].max], [-20 * DEGREE, 180 * DEGREE]);
  });

  test.each([
    "<translation>10 0 0</translation><rotation>90 z</rotation>",
    "<rotation>90 z</rotation><translation>0 -10 0</translation>",
    "<translation>10 0 0</translation><rotationMatrix>0 1 0 -1 0 0 0 0 1</rotationMatrix>",
    "<fullTransform>(0.70711 0 0 0.70711)[10 0 0]</fullTransform>",
  ])("%s places the chain", async (steps) => {
    const hand = await load({ chain: `<transform>${steps}</transform>${joint("d0")}${LINK}` });
    expectNear(transform.translation(poseOf(hand, [0], "chain0_link0")), [0.01, 0.04, 0.005]);
  });

  test("a prismatic joint is in millimetres, and a universal link follows two joints", async () => {
    const slide =
      '<joint type="Prismatic"><theta>0</theta><d>d1+2</d><a>0</a><alpha>0</alpha><minValue>0</minValue><maxValue>30</maxValue></joint>';
    const hand = await load({
      dof: '<dof type="r"/><dof type="r"/>',
      chain: slide + joint("d0") + LINK.replace("Revolute", "Universal"),
    });
    expect(hand.dofs[1]).toMatchObject({ name: "d1", linear: true, max: 0.03 });
    expectNear(transform.translation(poseOf(hand, [0, 0.01], "chain0_link0")), [0.04, 0, 0.017]);
  });

  test("mass is in grams, and inertia in mm² for each unit of mass", async () => {
    const { inertial } = (
      await load({ body: "<mass>200</mass><cog>1 2 3</cog><inertia_matrix>50 0 0 0 60 0 0 0 70</inertia_matrix>" })
    ).links[0];
    expectNear(
      [inertial.mass, inertial.center, inertial.inertia],
      [0.2, 0.001, 0.002, 0.003, 1e-5, 0, 0, 0, 1.2e-5, 0, 0, 0, 1.4e-5],
    );
  });

  test("a constant that GraspIt passes over is passed over, with a warning", async () => {
    const hand = await load({ chain: joint("d0-30") + LINK });
    expectNear(transform.translation(poseOf(hand, [0], "chain0_link0")), [0.04, 0, 0.005]);
    expect(hand.warnings[0]).toMatch(/:2: "-30" is passed over/);
  });

  test("a hand file refines a GraspIt DOF", async () => {
    const hand = await loadHand(
      save({ "hand.yaml": "version: 1\nurdf: robot.xml\ndofs: { d0: { maxForce: 0.7 } }", ...files({}) }),
    );
    expect(hand.dofs).toMatchObject([{ name: "d0", maxForce: 0.7 }]);
  });

  test("a joint left over at the end of a chain is left out, with a warning", async () => {
    const hand = await load({ chain: `${joint("d0")}${LINK}\n${joint("d0")}` });
    expect(hand.dofs[0].joints).toHaveLength(1);
    expect(hand.warnings[0]).toMatch(/:3: this joint carries no link, so it is left out/);
  });

  test.each([
    [{ chain: joint("d1") + LINK }, /:2: "d1" names a DOF past the 1/],
    [{ chain: joint("45") + LINK }, /:2: "45" names no DOF/],
    [{ dof: '<dof type="c"/>' }, /:2: .*has no spring/],
    [{ dof: '<dof type="x"/>' }, /:1: .*Use r, b or c/],
    [{ scene: `${INVENTOR}Sphere { radius 0.02 }` }, /part\.xml:1: .*1000 for metres/],
    [{ scene: "#Inventor V2.1 binary\n" }, /part\.iv:1: this is not ASCII Inventor/],
    [{ scene: `${INVENTOR}Separator {\n${CORNER}` }, /part\.iv:2: "Separator" is never closed/],
    [
      { scene: `${INVENTOR}Coordinate3 { point ${POINTS} }\nFaceSet { numVertices [ 3, 3 ] }` },
      /part\.iv:3: .*more points/,
    ],
    [{ scene: `${INVENTOR}NurbsSurface { }` }, /part\.iv:2: NurbsSurface nodes are not read/],
    [{ scene: `${INVENTOR}File { name "part.iv" }` }, /nested over 100 deep/],
    [{ scene: INVENTOR + "Group { ".repeat(50_000) }, /nested over 100 deep/],
    [{ scene: INVENTOR + "DEF a ".repeat(50_000) }, /nested over 100 deep/],
  ])("refuses bad robot %#", async (parts, message) => {
    expect(await refusal(load(parts))).toMatch(message);
  });

  test.each(SAVED_FORMS)("all its files are the same with %s", async (_, form) => {
    const saved = Object.entries(files({})).map(([name, text]) => [name, form(text)]);
    expect(content(await loadHand(save(Object.fromEntries(saved))))).toEqual(content(await load({})));
  });
});

describe("geometry", () => {
  const solidsOf = async (parts) => (await load(parts)).links[0].collisions;
  const SHIFT = "Translation { translation 100 0 0 }";
  const TURN = "rotation 0 0 1 1.5707963267948966";

  // Each shifts the corner 100 mm along x after a quarter turn about z.
  test.each([
    `${INVENTOR}${SHIFT} Rotation { ${TURN} } ${CORNER}`,
    `${INVENTOR}Separator { ${SHIFT} } Group { ${SHIFT} } RotationXYZ { axis Z angle 1.5707963267948966 } ${CORNER}`,
    `${INVENTOR}Transform { translation 7 7 7 center 50 50 0 ${TURN} translation 0 0 0 } ${CORNER}`,
    `${INVENTOR}MatrixTransform { matrix 0 1 0 0 -1 0 0 0 0 0 1 0 100 0 0 1 } IndexedFaceSet { vertexProperty VertexProperty { vertex ${POINTS} } ${FACES} }`,
    `${INVENTOR}Switch { DEF part Group { ${CORNER} } } ${SHIFT} Rotation { ${TURN} } USE part`,
    `${INVENTOR}${SHIFT} Rotation { ${TURN} } File { name "Corner.iv" }`,
    `#VRML V1.0 ascii\n${SHIFT} Rotation { ${TURN} } Coordinate3 { point ${POINTS} } IndexedTriangleStripSet { coordIndex [ 0 2 1 3 0 2 ] }`,
    `#VRML V2.0 utf8\nTransform { translation 9 9 9 } Transform { translation 100 0 0 ${TURN} children [ Shape { geometry IndexedFaceSet { coord Coordinate { point ${POINTS} } ${FACES} } } ] }`,
  ])("scene %# places its faces", async (scene) => {
    const [{ geometry }] = await solidsOf({ scene, others: { "iv/corner.iv": INVENTOR + CORNER } });
    expectNear(Object.values(meshBounds(geometry.mesh)), [0.08, 0, 0, 0.1, 0.03, 0.01]);
    expectNear(volumeOf(geometry.mesh), 1e-6);
  });

  test("primitives stay exact, with cylinders along y", async () => {
    const scene = `${INVENTOR}${SHIFT} Cube { width 10 height 20 depth 30 } Cylinder { radius 5 height 40 } Sphere { }`;
    const [box, cylinder, sphere] = await solidsOf({ scene, body: "<geometryScaling>2</geometryScaling>" });
    expectNear(
      [box.geometry.size, cylinder.geometry.radius, cylinder.geometry.length, sphere.geometry.radius],
      [0.02, 0.04, 0.06, 0.01, 0.08, 0.002],
    );
    expectNear(transform.apply(cylinder.origin, [0, 0, 1]), [0.2, 1, 0]);
  });

  test.each([
    ["Cone { bottomRadius 10 height 30 }", (Math.PI * 10 * 10 * 30) / 3],
    ["Scale { scaleFactor 10 20 -30 } Sphere { }", (4 / 3) * Math.PI * 10 * 20 * 30],
    ["Scale { scaleFactor 10 20 30 } Cylinder { }", Math.PI * 10 * 30 * 40],
    ["Scale { scaleFactor 10 20 30 } Rotation { rotation 1 1 1 1 } Cube { }", 20 * 40 * 60],
  ])("%s becomes a mesh of its volume", async (shape, cubicMillimetres) => {
    const [{ geometry }] = await solidsOf({ scene: INVENTOR + shape });
    expectNear((volumeOf(geometry.mesh) * 1e9) / cubicMillimetres, 1, 0.01);
  });
});

describeShared("GraspIt's own hands", () => {
  const barrett = () => loadHand(`${SHARED}hands/graspit/Barrett/Barrett.xml`);
  const harvard = () => loadHand(`${SHARED}hands/graspit/harvardHand/harvardHand.xml`);
  const tipOf = (hand, dofValues, link) => transform.translation(poseOf(hand, dofValues, link));

  test("Barrett has a rigid spread, and three fingers with a clutch at the inner joint", async () => {
    const hand = await barrett();
    const finger = {
      coupling: "breakaway",
      min: 0,
      max: expect.closeTo(144 * DEGREE),
      joints: [
        { ratio: 1, breakawayTorque: 0.5 },
        { ratio: expect.closeTo(1 / 3), breakawayTorque: 0 },
      ],
    };
    expect(hand.dofs).toMatchObject([{ coupling: "rigid", max: expect.closeTo(Math.PI) }, finger, finger, finger]);
    expectNear(
      hand.links.reduce((sum, { inertial }) => sum + inertial.mass, 0),
      2,
    );
    for (const { motor } of hand.dofs.slice(1)) expect(motor.continuousForce).toBeGreaterThan(2 * 0.5);
  });

  test("Barrett's fingers close over the palm as their DOFs rise", async () => {
    const hand = await barrett();
    for (const value of [0, 0.8, 1.6]) {
      // Each finger is hinged 50 mm out from the palm's middle, with links of 70 and 55 mm.
      const [inner, outer] = [value + 5 * DEGREE, (4 / 3) * value + 45 * DEGREE];
      const out = 0.05 + 0.07 * Math.cos(inner) + 0.055 * Math.cos(outer);
      const up = 0.07 * Math.sin(inner) + 0.055 * Math.sin(outer) - 0.001;
      const tips = ["chain0_link2", "chain1_link2", "chain2_link1"].map((tip) =>
        tipOf(hand, [0, value, value, value], tip),
      );
      expectNear(
        tips,
        [
          [0.025, out, up],
          [-0.025, out, up],
          [0, -out, up],
        ],
        1e-9,
      );
    }
  });

  test("Harvard has one tendon over eight springs, which its motor can hold closed", async () => {
    const hand = await harvard();
    const [dof] = hand.dofs;
    expect(hand.dofs).toMatchObject([{ coupling: "compliant" }]);
    expectNear(
      dof.joints.map(({ stiffness, ratio }) => [stiffness, ratio]),
      Array(4).fill([1.6, 1, 1, 0.6]),
    );
    const springEnergy = dof.joints.reduce(
      (sum, { stiffness, share }) => sum + (stiffness * (share * dof.max) ** 2) / 2,
      0,
    );
    expect(dof.motor.continuousForce).toBeGreaterThan((2 * springEnergy) / dof.max);
    const gap = (value) => tipOf(hand, [value], "chain1_link1")[1] - tipOf(hand, [value], "chain0_link1")[1];
    expect(gap(0)).toBeGreaterThan(0.1);
    expect(gap(dof.max)).toBeLessThan(0);
  });

  test("each finger link's geometry runs from its joint to its far end", async () => {
    for (const hand of [await barrett(), await harvard()]) {
      for (const { child, origin } of hand.joints.filter(({ type }) => type === "fixed")) {
        const box = meshBounds(hand.links[child].collisions[0].geometry.mesh);
        for (const end of [vec3.ZERO, transform.translation(transform.invert(origin))]) {
          expect(vec3.distance(end, aabb.clamp(box, end)), hand.links[child].name).toBeLessThan(0.01);
        }
      }
      expect(named(hand.links, "palm").collisions).not.toHaveLength(0);
    }
  });
});
