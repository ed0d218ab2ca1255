// Walks an Inventor or VRML scene and gathers its solids. Primitives stay exact, and all faces make one mesh.
import { InputError } from "../../../files/input-error.js";
import { type InventorFile, type InventorNode, numbersOf, readInventor } from "../../../files/inventor.js";
import { finishMesh } from "../../../files/mesh.js";
import { addPlaced, sceneLimits, type Soup } from "../../../files/meshes/soup.js";
import { requireFile } from "../../../files/paths.js";
import * as affine from "../../../math/affine.js";
import * as transform from "../../../math/transform.js";
import type { Vec3 } from "../../../math/types.js";
import type { Link, Solid } from "../../hand.js";
import { nodeFaces, nodeMatrix, nodePoints, nodePrimitive, type Primitive, tessellate } from "./inventor-shapes.js";

/** Nodes whose settings end with them. */
const SCOPES = /^(Separator|WWWAnchor|Anchor|Shape|File|WWWInline|Inline|Collision|Selection)$/;
/** Nodes that hold or place a surface in a way that is not read. Passing over one would hide it from the guard. */
const UNREAD = /^(QuadMesh|.*NurbsSurface|Coordinate4|Extrusion|ElevationGrid|Array|MultipleCopy|ResetTransform)$/;
const ALL_CHILDREN = -3;
/** How far the sides of a round shape's box may differ, as a share of their length. */
const ROUNDNESS = 1e-9;

/** What earlier nodes have set for later ones. */
interface State {
  matrix: affine.Affine;
  points: readonly Vec3[];
}

/** `toMetres` takes the file's coordinates to the link's. The colour is that of the first material. */
export async function loadInventor(file: string, toMetres: affine.Affine): Promise<Pick<Link, "collisions" | "color">> {
  const solids: Solid[] = [];
  const soup: Soup = [];
  const files = new Map<string, InventorFile>();
  const checkLimits = sceneLimits();
  let color: Link["color"];

  async function visitFile(path: string, state: State, depth: number): Promise<void> {
    const scene = files.get(path) ?? (await readInventor(path));
    files.set(path, scene);
    for (const node of scene.nodes) await visit(node, state, scene.vrml2, depth + 1);
  }

  async function visit(node: InventorNode, outer: State, vrml2: boolean, depth: number): Promise<void> {
    checkLimits(depth, node.place);
    if (UNREAD.test(node.type))
      throw new InputError(`${node.type} nodes are not read. Convert the file to triangles.`, node.place);
    const state = vrml2 || SCOPES.test(node.type) ? { ...outer } : outer;
    const { matrix } = state;
    state.matrix = transform.compose(matrix, nodeMatrix(node) ?? transform.IDENTITY);
    outer.points = nodePoints(node) ?? outer.points;
    color ??= colorOf(node);
    const included = includedFile(node);
    if (included !== undefined) await visitFile(included, state, depth);
    for (const inner of shownChildren(node)) await visit(inner, state, vrml2, depth + 1);
    if (node.type === "TransformSeparator") state.matrix = matrix;

    const primitive = nodePrimitive(node);
    const placed = primitive ? transform.compose(matrix, primitive.matrix) : matrix;
    const solid = primitive && exactSolid(primitive.kind, placed);
    if (solid) solids.push(solid);
    else
      addPlaced(
        soup,
        primitive ? tessellate(primitive.kind, node) : (nodeFaces(node, state.points) ?? []),
        placed,
        node.place,
      );
  }

  await visitFile(file, { matrix: toMetres, points: [] }, 0);
  if (soup.length > 0)
    solids.push({ origin: transform.IDENTITY, geometry: { kind: "mesh", mesh: finishMesh(soup, file) } });
  return { collisions: solids, color };
}

function includedFile({ type, fields, place }: InventorNode): string | undefined {
  if (!/^(File|WWWInline|Inline)$/.test(type)) return undefined;
  return requireFile(String((fields.get("name") ?? fields.get("url"))?.[0] ?? "?"), place);
}

function shownChildren(node: InventorNode): readonly InventorNode[] {
  if (node.type === "LOD" || node.type === "LevelOfDetail") return node.children.slice(0, 1);
  if (node.type !== "Switch") return node.children;
  const [shown] = numbersOf(node, node.fields.has("whichChoice") ? "whichChoice" : "whichChild", [-1]);
  return node.children.filter((_, index) => shown === ALL_CHILDREN || index === shown);
}

function colorOf({ fields }: InventorNode): Link["color"] {
  const [red, green, blue] = (fields.get("diffuseColor") ?? []).map(Number);
  return [red, green, blue].every((part) => part >= 0 && part <= 1) ? [red, green, blue, 1] : undefined;
}

/** The primitive as a solid, unless it is a cone or the matrix bends it out of its kind. */
function exactSolid(kind: Primitive["kind"], matrix: affine.Affine): Solid | undefined {
  const parts = affine.decompose(matrix);
  if (parts === undefined) return undefined;
  const origin = transform.from(parts.rotation, parts.translation);
  const [x, y, z] = parts.scale.map(Math.abs);
  const isRound = (side: number): boolean => Math.abs(side - x) <= ROUNDNESS * x;
  if (kind === "box") return { origin, geometry: { kind, size: [x, y, z] } };
  if (kind === "cylinder" && isRound(y)) return { origin, geometry: { kind, radius: x / 2, length: z } };
  return kind === "sphere" && isRound(y) && isRound(z) ? { origin, geometry: { kind, radius: x / 2 } } : undefined;
}
