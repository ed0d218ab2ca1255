// Writes a mesh as binary glTF, which a viewer can take from inside a URDF.
import type { Mesh } from "../math/types.js";

const VERSION = 2;
const FILE_HEADER_BYTES = 12;
const COMPONENT = { float: 5126, unsignedInt: 5125 };

const words = (...values: number[]): Uint8Array => new Uint8Array(Uint32Array.from(values).buffer);

function chunk(type: string, content: Uint8Array): Buffer {
  return Buffer.concat([words(content.length), Buffer.from(type), content]);
}

/** glTF has y up, and viewers turn it to have z up. So this turns the mesh the other way. */
export function writeGlb({ vertices, triangles }: Mesh, color: readonly number[]): Buffer {
  const points = Float32Array.from(vertices, (x, at) => [x, vertices[at + 1], -vertices[at - 1]][at % 3]);
  const bound = (pick: (a: number, b: number) => number): number[] =>
    [0, 1, 2].map((axis) =>
      points.reduce((best, value, at) => (at % 3 === axis ? pick(best, value) : best), points[axis]),
    );
  const binary = Buffer.concat([new Uint8Array(points.buffer), new Uint8Array(triangles.slice().buffer)]);
  const json = JSON.stringify({
    asset: { version: "2.0" },
    scene: 0,
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1, material: 0 }] }],
    materials: [{ pbrMetallicRoughness: { baseColorFactor: color, metallicFactor: 0 }, doubleSided: true }],
    accessors: [
      {
        bufferView: 0,
        componentType: COMPONENT.float,
        type: "VEC3",
        count: points.length / 3,
        min: bound(Math.min),
        max: bound(Math.max),
      },
      { bufferView: 1, componentType: COMPONENT.unsignedInt, type: "SCALAR", count: triangles.length },
    ],
    bufferViews: [
      { buffer: 0, byteLength: points.byteLength },
      { buffer: 0, byteOffset: points.byteLength, byteLength: triangles.byteLength },
    ],
    buffers: [{ byteLength: binary.length }],
  });
  const padded = Buffer.from(json.padEnd(Math.ceil(json.length / 4) * 4));
  const body = Buffer.concat([chunk("JSON", padded), chunk("BIN\0", binary)]);
  return Buffer.concat([Buffer.from("glTF"), words(VERSION, FILE_HEADER_BYTES + body.length), body]);
}
