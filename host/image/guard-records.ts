// The image's records for the guard.
import type { ClearBox, GuardModel, Shape } from "../guard/guard-model.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { BoardBody } from "./frames.js";
import type { RecordOf } from "./mechanics.js";

export interface GuardRecords {
  readonly parts: RecordOf<"PartRecord">[];
  readonly shapes: RecordOf<"ShapeRecord">[];
  readonly vertices: RecordOf<"VertexRecord">[];
  readonly reaches: RecordOf<"ReachRecord">[];
  readonly pairs: RecordOf<"PairRecord">[];
  readonly cells: number;
  /** The link or obstacle that each shape encloses. */
  readonly shapeLinks: string[];
}

export function clearBoxRecord({ pair, joints, leastReach }: ClearBox): RecordOf<"ClearBoxRecord"> {
  return {
    low: joints.map(({ min }) => min),
    high: joints.map(({ max }) => max),
    leastReach,
    joints: joints.map(({ body }) => body - 1),
    pair,
    count: joints.length,
  };
}

/** Rounds a radius up, so that it still encloses in f32. */
const SPARE = 1 + 1e-6;

export function guardRecords(guard: GuardModel, bodies: readonly BoardBody[]): GuardRecords {
  const shapes: RecordOf<"ShapeRecord">[] = [];
  const shapeLinks: string[] = [];
  const vertices: RecordOf<"VertexRecord">[] = [];
  const firstVertices = new Map<readonly Vec3[], number>();

  function addShape(shape: Shape, body: number, link: string): number {
    const firstVertex = firstVertices.get(shape.vertices) ?? vertices.length;
    if (!firstVertices.has(shape.vertices)) vertices.push(...shape.vertices.map((point) => ({ point })));
    firstVertices.set(shape.vertices, firstVertex);
    const corners = shape.vertices.length > 0 ? shape.vertices : [shape.halfSize];
    shapeLinks.push(link);
    shapes.push({
      pose: transform.compose(bodies[body].toBoard, shape.pose),
      halfSize: shape.halfSize,
      radius: shape.radius,
      extent: (Math.max(...corners.map(vec3.norm)) + shape.radius) * SPARE,
      firstVertex,
      vertices: shape.vertices.length,
    });
    return shapes.length - 1;
  }

  const reaches: RecordOf<"ReachRecord">[] = [];
  const parts = guard.parts.map((part) => {
    const [firstShape] = part.shapes.map((shape) => addShape(shape, part.body, shape.link));
    const bound = part.shapes.length === 1 ? firstShape : addShape(part.bound, part.body, part.shapes[0].link);
    const firstReach = reaches.length;
    reaches.push(...part.reach.map((reach) => ({ reach: reach * SPARE })));
    return { bound, firstShape, firstReach, shapes: part.shapes.length, body: part.body };
  });

  let cells = 0;
  const pairs = guard.pairs.map(({ a, b, margin, touchForce }) => {
    const firstCell = cells;
    cells += parts[a].shapes * parts[b].shapes;
    // The core moves each of b's shapes into a's frame, so b should be the one with fewer.
    const order = parts[a].shapes >= parts[b].shapes ? { a, b } : { a: b, b: a };
    return { margin, touchForce, firstCell, ...order };
  });
  return { parts, shapes, vertices, reaches, pairs, cells, shapeLinks };
}
