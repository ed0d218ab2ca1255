// Grasp files and grasp tables.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadGrasp } from "../../host/grasp/files/grasp.js";
import { loadGraspTable, saveGraspTable } from "../../host/grasp/files/table.js";
import * as mat3 from "../../host/math/mat3.js";
import * as transform from "../../host/math/transform.js";
import { expectNear, onBall, scratchFiles, sixFaces } from "./support.js";

const file = scratchFiles();

describe("a grasp file", () => {
  const TEXT = `{"centerOfMass": [0, 0, 0], "torqueRadius": 0.04, "coneEdges": 8,
    "contacts": [
      {"position": [0.04, 0, 6e-17],
       "normal": [-1, 0, 0], "tangent": [0, 1, 0], "friction": 0.5}]}`;
  const loadWith = (from, to) => loadGrasp(file("grasp.json", TEXT.replace(from, to)));

  test("is read bare or under a key, with a byte-order mark or none", async () => {
    const grasp = JSON.parse(JSON.stringify(sixFaces()));
    expect(await loadGrasp(file("bare.json", `\uFEFF${JSON.stringify(grasp, null, "\t")}`))).toEqual(grasp);
    expect(await loadGrasp(file("case.json", JSON.stringify({ name: "six", grasp })))).toEqual(grasp);
  });

  test("may have directions of any length, and a tangent that leans", async () => {
    const [{ normal, tangent }] = (await loadWith("[-1, 0, 0]", "[-3, 4, 0]")).contacts;
    expectNear([...normal, ...tangent], [-0.6, 0.8, 0, 0.8, 0.6, 0]);
  });

  test.each([
    ["0.5", "-0.5", /:4: "friction" is -0.5/],
    ["0.5", '"high"', /:4: "friction" is "high"/],
    ['"friction"', '"fricton"', /:4: .*Did you mean "friction"/],
    ["[-1, 0, 0]", "[0, 0, 0]", /:4: "normal" is zero/],
    ["[0, 1, 0]", "[1, 0, 0]", /:4: the tangent is along the normal/],
    ["0, 6e-17", "0", /:3: "position" must be a list of 3/],
    ["6e-17", "1e300", /:3: "position" is 1e\+300/],
    ['Radius": 0.04', 'Radius": 0', /:1: "torqueRadius" is 0/],
    ['"torqueRadius": 0.04,', "", /:1: the file has no "torqueRadius"/],
    [": 8", ": 7.5", /:1: "coneEdges" is 7.5/],
    [TEXT, `[${TEXT}]`, /is a list/],
    ["}]}", "", /grasp.json:4: /],
  ])("with fault %# is refused at its line", async (from, to, message) => {
    await expect(loadWith(from, to)).rejects.toThrow(message);
  });
});

describe("a grasp table", () => {
  const grasp = {
    approach: [0, -0, -1],
    handPose: transform.from(mat3.fromRollPitchYaw([0.1, 0.2, 0.3]), [1 / 3, 5e-324, 1e21]),
    objectPose: transform.IDENTITY,
    preshape: [0, 0.1 + 0.2, -0],
    configuration: [Math.PI, 1, -1e-9],
    joints: { 0: 0.5 },
    contacts: [onBall([1, 0, 0]), onBall([0, 1, 0], 1, { link: "null", tangent: [1, 0, 0], patchRadius: 0.003 })],
    qualities: Object.fromEntries([
      ["__proto__", 0.25],
      ['"epsilon"', 2],
    ]),
    tactile: [
      {
        sensor: "<b>\n\u0000é",
        values: [
          [1, 2],
          [3, 4.5],
        ],
      },
    ],
    calibrationForce: 0.3,
  };
  const table = {
    hand: "",
    object: "=1+1",
    dofs: ["0", "__proto__", "1.0"],
    grasps: [grasp, { ...grasp, tactile: [] }],
  };
  const savedText = async () => {
    await saveGraspTable(file("table.json"), table);
    return readFileSync(file("table.json"), "utf8");
  };

  test("loads with nothing lost, and is plain JSON", async () => {
    expect(JSON.parse(await savedText())).toEqual({ format: "knuckle-grasp-table", version: 1, ...table });
    expect(await loadGraspTable(file("table.json"))).toStrictEqual(table);
  });

  test("that is cut off anywhere says so", async () => {
    const text = await savedText();
    for (let length = 1; length < text.length - 1; length += 7) {
      await expect(loadGraspTable(file("cut.json", text.slice(0, length)))).rejects.toThrow(
        /cut.json:\d+: the file is cut off/,
      );
    }
  });

  test.each([
    ['"version": 1', '"version": 2, "more": 1', /:3: the file is version 2.*upgrade/],
    ["knuckle-grasp-table", "other", /does not have the format/],
    ['"preshape": [0, ', '"preshape": [', /:12: "preshape" must be a list of 3/],
    ['"objectPose": [1', '"objectPose": [2', /:11: "objectPose" is no rigid transform/],
    ['"1.0"', '"0"', /:6: the DOF "0" is listed twice/],
    ['"hand":', '"hand"', /:4: this is not valid JSON/],
  ])("with %s as %s is refused", async (from, to, message) => {
    await expect(loadGraspTable(file("bad.json", (await savedText()).replace(from, to)))).rejects.toThrow(message);
  });

  test("keeps its own error when a name means something in YAML", async () => {
    const text = (await savedText()).replace('"0": 0.5', '"<<": 0.5').replace('"version": 1', '"version": 2');
    await expect(loadGraspTable(file("bad.json", text))).rejects.toThrow(/version 2/);
  });

  test("that could not be loaded is not saved over a good one", async () => {
    const before = await savedText();
    const bad = { ...table, grasps: [{ ...grasp, qualities: { epsilon: NaN } }] };
    await expect(saveGraspTable(file("table.json"), bad)).rejects.toThrow(/"epsilon" is "NaN"/);
    expect(readFileSync(file("table.json"), "utf8")).toBe(before);
    await expect(saveGraspTable(file("absent/table.json"), table)).rejects.toThrow(/cannot be written/);
  });
});
