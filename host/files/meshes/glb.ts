// Binary glTF 2: the triangles of its scene. The axes are left as they are.
import * as affine from "../../math/affine.js";
import * as homogeneous from "../../math/homogeneous.js";
import * as quat from "../../math/quat.js";
import * as transform from "../../math/transform.js";
import type { Quat, Vec3 } from "../../math/types.js";
import * as vec3 from "../../math/vec3.js";
import { InputError, type Place } from "../input-error.js";
import { quoteAll } from "../words.js";
import {
  addPlaced,
  addPolygon,
  cornersOf,
  EXPORT_AGAIN,
  fanTriangles,
  runsOf,
  sceneLimits,
  type Soup,
  stripTriangles,
  toVec3,
} from "./soup.js";

const MAGIC = 0x46546c67;
const VERSION = 2;
const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
/** Required extensions that leave the positions as they are stored. */
const HARMLESS_EXTENSIONS = /^(KHR_mesh_quantization|KHR_(materials|lights)_|(KHR|EXT)_texture_)/;

/** By glTF's component type. `full` is the stored value that stands for 1 where an accessor is normalized. */
const COMPONENTS = {
  5120: { bytes: 1, getter: "getInt8", full: 127 },
  5121: { bytes: 1, getter: "getUint8", full: 255 },
  5122: { bytes: 2, getter: "getInt16", full: 32767 },
  5123: { bytes: 2, getter: "getUint16", full: 65535 },
  5125: { bytes: 4, getter: "getUint32", full: 1 },
  5126: { bytes: 4, getter: "getFloat32", full: 1 },
} as const;

const TRIANGLES = 4;
/** By a primitive's mode. Points and lines have no faces. */
const FACES = new Map<number, (indices: number[]) => number[][]>([
  [TRIANGLES, (indices) => runsOf(indices, 3)],
  [5, stripTriangles],
  [6, fanTriangles],
]);

interface SceneNode {
  children?: number[];
  mesh?: number;
  matrix?: number[];
  translation?: Vec3;
  rotation?: Quat;
  scale?: Vec3;
}

/** The part of glTF's JSON that holds geometry. */
interface Gltf {
  extensionsRequired?: string[];
  scene?: number;
  scenes?: { nodes?: number[] }[];
  nodes: SceneNode[];
  meshes?: { primitives: { attributes: { POSITION: number }; indices?: number; mode?: number }[] }[];
  accessors: {
    bufferView: number;
    byteOffset?: number;
    componentType: keyof typeof COMPONENTS;
    count: number;
    normalized?: boolean;
    sparse?: object;
  }[];
  bufferViews: { buffer: number; byteOffset?: number; byteLength: number; byteStride?: number }[];
  buffers: { uri?: string }[];
}

interface Container {
  readonly gltf: Gltf;
  readonly binary: Uint8Array;
  readonly place: Place;
}

export function parseGlb(bytes: Uint8Array, file: string): Soup {
  try {
    return readScene(readContainer(bytes, { file }));
  } catch (error) {
    // A reference that leads nowhere, a read past a buffer's end and broken JSON all end up here.
    if (!(error instanceof TypeError || error instanceof RangeError || error instanceof SyntaxError)) throw error;
    throw new InputError(`this GLB file is damaged or cut short. ${EXPORT_AGAIN}`, { file });
  }
}

function readContainer(bytes: Uint8Array, place: Place): Container {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(0, true) !== MAGIC || view.getUint32(4, true) !== VERSION) {
    throw new InputError(`this is not binary glTF ${VERSION}. ${EXPORT_AGAIN}`, place);
  }
  const start = HEADER_BYTES + CHUNK_HEADER_BYTES;
  const end = start + view.getUint32(HEADER_BYTES, true);
  const gltf = JSON.parse(new TextDecoder().decode(bytes.subarray(start, end))) as Gltf;
  const needed = gltf.extensionsRequired?.filter((name) => !HARMLESS_EXTENSIONS.test(name)) ?? [];
  if (needed.length > 0) throw new InputError(`the mesh needs ${quoteAll(needed)}. Export it uncompressed.`, place);
  return { gltf, binary: bytes.subarray(end + CHUNK_HEADER_BYTES), place };
}

function readScene(container: Container): Soup {
  const { gltf, place } = container;
  const soup: Soup = [];
  const parts = new Map<number, Soup>();
  const checkLimits = sceneLimits();

  function addNode(node: SceneNode, outer: affine.Affine, depth: number): void {
    checkLimits(depth, place);
    const matrix = transform.compose(outer, nodeMatrix(node));
    if (node.mesh !== undefined) {
      const part = parts.get(node.mesh) ?? readMesh(container, node.mesh);
      parts.set(node.mesh, part);
      addPlaced(soup, part, matrix, place);
    }
    for (const inner of node.children ?? []) addNode(gltf.nodes[inner], matrix, depth + 1);
  }

  const roots = gltf.scenes?.[gltf.scene ?? 0].nodes?.map((node) => gltf.nodes[node]);
  for (const root of roots ?? gltf.meshes?.map((_, mesh) => ({ mesh })) ?? []) addNode(root, transform.IDENTITY, 0);
  return soup;
}

function nodeMatrix({ matrix, translation = vec3.ZERO, rotation = quat.IDENTITY, scale }: SceneNode): affine.Affine {
  // glTF's matrices are column-major.
  if (matrix) return homogeneous.transpose(matrix).slice(0, 12);
  return affine.from(quat.toMatrix(quat.normalize(rotation)), translation, scale ?? 1);
}

function readMesh(container: Container, mesh: number): Soup {
  const { gltf, place } = container;
  const soup: Soup = [];
  for (const { attributes, indices, mode = TRIANGLES } of (gltf.meshes ?? [])[mesh].primitives) {
    const points = runsOf(readAccessor(container, attributes.POSITION, 3), 3).map(toVec3);
    const order = indices === undefined ? [...points.keys()] : readAccessor(container, indices, 1);
    for (const face of FACES.get(mode)?.(order) ?? []) addPolygon(soup, cornersOf(points, face, place), place);
  }
  return soup;
}

function readAccessor({ gltf, binary, place }: Container, index: number, width: number): number[] {
  const { bufferView, byteOffset = 0, componentType, count, normalized, sparse } = gltf.accessors[index];
  const stored = gltf.bufferViews[bufferView];
  if (sparse !== undefined || gltf.buffers[stored.buffer].uri !== undefined) {
    throw new InputError("the vertices are sparse or in another file. Export one plain GLB file.", place);
  }
  const { bytes, getter, full } = COMPONENTS[componentType];
  const data = binary.subarray(stored.byteOffset).subarray(0, stored.byteLength);
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const stride = Math.max(stored.byteStride ?? 0, width * bytes);
  const values: number[] = [];
  for (let at = byteOffset; at < byteOffset + count * stride; at += stride) {
    for (let part = 0; part < width; part++) {
      const value = view[getter](at + part * bytes, true);
      values.push(normalized === true ? Math.max(value / full, -1) : value);
    }
  }
  return values;
}
