import * as three from "three";
import { OBJExporter } from "three/examples/jsm/exporters/OBJExporter.js";
import { PLYExporter } from "three/examples/jsm/exporters/PLYExporter.js";
import { STLExporter } from "three/examples/jsm/exporters/STLExporter.js";
import { describe, expect, test } from "vitest";
import { loadMesh, meshBounds } from "../../host/files/mesh.js";
import * as vec3 from "../../host/math/vec3.js";
import { CORNER, cornerObj, expectNear, refusal, save, SAVED_FORMS, trianglesOf, volumeOf } from "./support.js";

const load = (name, content, scale?) => loadMesh(save({ [name]: content }), scale);

describe("a box as three.js exports it", () => {
  const box = new three.Mesh(new three.BoxGeometry(0.5, 0.25, 0.125).translate(1, 0, 0));
  const stl = (binary) => new STLExporter().parse(box, { binary });
  const ply = (options) => new PLYExporter().parse(box, undefined, options);
  const binaryStl = () => Buffer.from(stl(true).buffer);
  const text = { "box.stl": stl(false), "box.obj": new OBJExporter().parse(box), "box.ply": ply({}) };
  const binary = {
    "binary.STL": binaryStl(),
    "solid-header.stl": binaryStl().fill("solid box ", 0, 80),
    "padded.stl": Buffer.concat([binaryStl(), Buffer.alloc(200)]),
    "little.PLY": Buffer.from(ply({ binary: true, littleEndian: true })),
    "big.ply": Buffer.from(ply({ binary: true, littleEndian: false })),
  };

  test.each(Object.entries({ ...text, ...binary }))("%s is that box, welded", async (name, content) => {
    const mesh = await load(name, content);
    expect([mesh.vertices.length / 3, mesh.triangles.length / 3]).toEqual([8, 12]);
    expect(meshBounds(mesh)).toEqual({ min: [0.75, -0.125, -0.0625], max: [1.25, 0.125, 0.0625] });
    expectNear(volumeOf(mesh), 0.5 * 0.25 * 0.125);
  });

  test.each(SAVED_FORMS)("the text formats are the same with %s", async (_, form) => {
    for (const [name, content] of Object.entries(text)) {
      expect(await load(name, form(content))).toEqual(await load(name, content));
    }
  });

  test.each(["box.stl", "box.ply", "binary.STL", "solid-header.stl", "big.ply"])(
    "%s is refused when cut short",
    async (name) => {
      const whole = Buffer.from({ ...text, ...binary }[name]);
      expect(await refusal(load(name, whole.subarray(0, whole.length - 30)))).toMatch(/cut short/);
    },
  );

  test("a binary STL with more triangles than it declares is refused", async () => {
    expect(await refusal(load("a.stl", binaryStl().fill(6, 80, 81)))).toMatch(/more than the 6 triangles/);
  });
});

describe("OBJ", () => {
  test("a concave face keeps its notch", async () => {
    const outline = ["2 1", "1 1", "1 2", "0 2", "0 0", "2 0"].map((point) => `v ${point} 0`).join("\n");
    const mesh = await load("l.obj", `${outline}\nf 1 2 3 4 5 6\n`);
    const areas = trianglesOf(mesh).map(([a, b, c]) => vec3.cross(vec3.subtract(b, a), vec3.subtract(c, a))[2] / 2);
    expect(Math.min(...areas)).toBeGreaterThanOrEqual(0);
    expectNear(
      areas.reduce((sum, area) => sum + area),
      3,
    );
  });

  test("takes relative indices, colours, tabs, joined lines and a comment in any code page", async () => {
    const obj = "# Maßstab\nv 0 0 0 1 1 1\nv\t1\t0\t0\nv 0 1 0 # tip\nv 2 2 2\nf -4/1/1 -3//1 \\\n -2";
    expect(trianglesOf(await load("a.obj", Buffer.from(obj, "latin1")))).toEqual([
      [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
      ],
    ]);
  });

  test.each([
    ["v 0 0 0\nv 0,5 0 0", /a\.obj:2: .*decimals with a point/],
    ["v 0 0\n", /a\.obj:1: a vertex needs three/],
    ["v 0 0 0\n\nf 1 2 3", /a\.obj:3: a face names a vertex/],
    ["v 0 0 0\n", /no faces/],
    ["version https://git-lfs.github.com/spec/v1\n", /git lfs pull/],
  ])("refuses %j", async (obj, message) => {
    expect(await refusal(load("a.obj", obj))).toMatch(message);
  });
});

describe("scales", () => {
  test.each([[[-1, 1, 1]], [[-1, -1, 1]], [[-2, -1, -1]]])("%j leaves the faces looking outwards", async (scale) => {
    const mesh = await load("a.obj", cornerObj(), scale);
    expectNear(volumeOf(mesh), CORNER.volume * Math.abs(scale[0]));
    expect(meshBounds(mesh).min[0]).toBe(scale[0] / 2);
  });

  test("millimetres are refused unscaled, and metres when scaled as millimetres", async () => {
    expect(await refusal(load("a.obj", cornerObj(100)))).toMatch(/50 m across.*"0.001 0.001 0.001"/);
    expectNear(volumeOf(await load("a.obj", cornerObj(1000), 0.001)), CORNER.volume);
    expect(await refusal(load("a.obj", cornerObj(0.1), 0.001))).toMatch(/already in metres, scale it by "1 1 1"/);
    expect(await refusal(load("a.obj", cornerObj(), [1, 0, 1]))).toMatch(/cannot be scaled/);
  });
});

test("an unknown format is refused with the known ones", async () => {
  expect(await refusal(load("a.step", ""))).toMatch(/\.stl \.obj \.ply \.dae \.glb/);
});

describe("scene formats", () => {
  // A quarter turn about z after doubling x, and then a shift along x: (x, y, z) goes to (1 - y, 2x, z).
  const PLACED = { min: [0.75, 0, 0], max: [1, 1, 0.125] };
  const expectPlaced = (mesh, unit = 1) => {
    expectNear(
      Object.values(meshBounds(mesh)),
      Object.values(PLACED).map((corner) => vec3.scale(corner, unit)),
    );
    expectNear(volumeOf(mesh), 2 * CORNER.volume * unit ** 3);
  };

  const INPUTS = '<input semantic="NORMAL" source="#n" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>';
  const indices = (face) => face.map((index) => `9 ${index}`).join(" ");
  const TRIANGLES = `<triangles count="4">${INPUTS}<p>${indices(CORNER.faces.flat())}</p></triangles>`;
  const STEPS =
    "<translate>1 0 0</translate><rotate>0 0 1 90</rotate><node><scale>2 1 1</scale><instance_node url='#part'/></node>";
  const dae = ({ faces = TRIANGLES, node = STEPS, asset = "" }) => `<COLLADA><asset>${asset}</asset>
    <library_geometries><geometry id="part"><mesh>
      <source id="p"><float_array>${CORNER.points.flat().join(" ")}</float_array></source>
      <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>${faces}
    </mesh></geometry></library_geometries>
    <library_nodes><node id="part"><instance_geometry url="#part"/></node></library_nodes>
    <library_visual_scenes><visual_scene id="s"><node id="top">${node}</node></visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#s"/></scene></COLLADA>`;

  test.each([
    ["steps", {}],
    ["a matrix", { node: '<matrix>0 -1 0 1 2 0 0 0 0 0 1 0 0 0 0 1</matrix><instance_geometry url="#part"/>' }],
    [
      "a polylist",
      { faces: `<polylist>${INPUTS}<vcount>3 3 3 3</vcount><p>${indices(CORNER.faces.flat())}</p></polylist>` },
    ],
    [
      "polygons",
      { faces: `<polygons>${INPUTS}${CORNER.faces.map((face) => `<p>${indices(face)}</p>`).join("")}</polygons>` },
    ],
    ["a strip", { faces: `<tristrips>${INPUTS}<p>${indices([0, 2, 1, 3, 0, 2])}</p></tristrips>` }],
  ])("DAE with %s", async (_, parts) => expectPlaced(await load("a.dae", dae(parts))));

  test("DAE is scaled by its unit, and not turned by its up axis", async () => {
    expectPlaced(await load("a.DAE", dae({ asset: '<unit meter="0.01"/><up_axis>Y_UP</up_axis>' })), 0.01);
  });

  test("DAE that holds itself, or lacks a part, is refused", async () => {
    expect(await refusal(load("a.dae", dae({ node: '<instance_node url="#top"/>' })))).toMatch(/nested over 100 deep/);
    expect(await refusal(load("a.dae", dae({ node: '<instance_geometry url="b.dae#part"/>' })))).toMatch(
      /:7: .*not in this file/,
    );
    expect(await refusal(load("a.dae", dae({ faces: TRIANGLES.replace('"4"', '"5"') })))).toMatch(/fewer faces/);
  });

  function glb(changes = {}) {
    // Each position is followed by a spare float, as when attributes are interleaved.
    const positions = Float32Array.from(CORNER.points.flatMap((point) => [...point, 7]));
    const binary = Buffer.concat(
      [positions, Uint16Array.from(CORNER.faces.flat())].map(({ buffer }) => Buffer.from(buffer)),
    );
    const json = JSON.stringify({
      scenes: [{ nodes: [0] }],
      nodes: [
        { translation: [1, 0, 0], children: [1] },
        { rotation: [0, 0, Math.SQRT1_2, Math.SQRT1_2], scale: [2, 1, 1], mesh: 0 },
      ],
      meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }] }],
      accessors: [
        { bufferView: 0, componentType: 5126, count: 4 },
        { bufferView: 1, componentType: 5123, count: 12 },
      ],
      bufferViews: [
        { buffer: 0, byteLength: 64, byteStride: 16 },
        { buffer: 0, byteOffset: 64, byteLength: 24 },
      ],
      buffers: [{}],
      ...changes,
    });
    const word = (value) => Buffer.from(Uint32Array.of(value).buffer);
    const chunks = [word(json.length), "JSON", json, word(binary.length), "BIN\0", binary];
    return Buffer.concat(
      ["glTF", word(2), word(28 + json.length + binary.length), ...chunks].map((part) => Buffer.from(part)),
    );
  }

  test("GLB places its nodes, by parts or by a matrix", async () => {
    expectPlaced(await load("a.glb", glb()));
    expectPlaced(
      await load("a.glb", glb({ nodes: [{ matrix: [0, 2, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1], mesh: 0 }] })),
    );
  });

  test.each([
    ["compression", glb({ extensionsRequired: ["KHR_draco_mesh_compression"] }), /Export it uncompressed/],
    ["a loop", glb({ nodes: [{ children: [0] }] }), /nested over 100 deep/],
    [
      "a scene that doubles",
      glb({ nodes: Array.from({ length: 40 }, (_, at) => ({ children: at < 39 ? [at + 1, at + 1] : [] })) }),
      /over 100000 nodes/,
    ],
    ["a missing end", glb().subarray(0, -8), /damaged or cut short/],
    ["a missing mesh", glb({ meshes: [] }), /damaged or cut short/],
  ])("GLB with %s is refused", async (_, bytes, message) => {
    expect(await refusal(load("a.glb", bytes))).toMatch(message);
  });
});

test("too many faces are refused before any is read", async () => {
  const ply = "ply\nformat ascii 1.0\nelement face 2000001\nproperty list uchar int vertex_indices\nend_header\nx";
  expect(await refusal(load("a.ply", ply))).toMatch(/over 2000000 triangles/);
  expect(await refusal(load("a.obj", `v x${"\nf 1 2 3".repeat(2_000_001)}`))).toMatch(/over 2000000 triangles/);
});
