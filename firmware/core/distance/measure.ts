// Measures one pair's gap, from cheap bounds to exact ones, and no more exactly than is asked.
import { canAfford, COST_BALL, COST_BOXES, COST_CELL, COST_PAIR_START, COST_ROW, COST_TRANSFORM } from "../budget";
import { spend } from "../budget";
import { PartRecord, ShapeRecord } from "../generated/records";
import { compose, Pose, relate } from "../geometry";
import { element } from "../memory";
import { pairRecord, partRecord, shapeRecord } from "../model/hand";
import { bodyPose } from "../model/kinematics";
import { clamp, greater, HUGE, lesser } from "../scalar";
import { entryOf, Ledger } from "./bounds";
import { ballGap, boxGap } from "./boxes";
import { shapeGap, UNFINISHED } from "./convex";

/** A cell counts in quarters of a millimetre. 0 proves nothing. */
const CELLS_PER_METRE: f32 = 4000;
const MAX_CELL: f32 = 255;
/** With more shapes than this in `a`, its bound is tried first against each shape of `b`. */
const FEW_SHAPES = 2;

const SCRATCH = memory.data(3 * 48, 4);

/** Part b's body, and one of its shapes, in the frame of part a's body. */
function bodyB(): Pose {
  return element<Pose>(SCRATCH, 0);
}

function placedB(): Pose {
  return element<Pose>(SCRATCH, 1);
}

/** That shape in the frame of one of a's. */
function between(): Pose {
  return element<Pose>(SCRATCH, 2);
}

// The measurement in hand.
let ledger = changetype<Ledger>(0);
let partA = changetype<PartRecord>(0);
let partB = changetype<PartRecord>(0);
let margin: f32 = 0;
let exactBelow: f32 = 0;
let enough: f32 = 0;

function placeShapeB(shape: ShapeRecord): void {
  spend(COST_TRANSFORM);
  compose(placedB(), bodyB(), changetype<Pose>(shape.pose));
}

function boxesGap(a: ShapeRecord, b: ShapeRecord): f32 {
  spend(COST_BOXES);
  relate(between(), changetype<Pose>(a.pose), placedB());
  return boxGap(a, b, between());
}

/** The gap between a shape of part a and the shape of part b that was placed last. */
function cellGap(a: ShapeRecord, b: ShapeRecord): f32 {
  spend(COST_BALL);
  const ball = ballGap(a, b, placedB());
  if (ball >= enough) return ball;
  const boxes = greater(ball, boxesGap(a, b));
  if (boxes >= exactBelow) return boxes;
  const exact = shapeGap(a, b, between(), enough, margin);
  return exact === UNFINISHED ? exact : greater(exact, boxes);
}

function note(gap: f32, a: i32, b: i32): void {
  if (!(gap < ledger.least)) return;
  ledger.least = gap;
  ledger.shapeA = a;
  ledger.shapeB = b;
}

/** The cells of one shape of part b, from `ledger.cell` on. Returns false when the budget runs out. */
function measureRow(cells: usize, row: i32, drift: i32): bool {
  const columns: i32 = partA.shapes;
  const b = i32(partB.firstShape) + row;
  const needed = i32(enough * CELLS_PER_METRE) + 1;
  let placed = false;
  let rowGap = -HUGE;
  let leastCell = i32(MAX_CELL) + 1;
  let finished = true;
  let cell = ledger.cell;
  spend(COST_ROW + columns * COST_CELL);
  for (const end = (row + 1) * columns; cell < end; cell++) {
    const aged = i32(load<u8>(cells + cell)) - drift;
    if (aged >= needed) {
      store<u8>(cells + cell, aged);
      leastCell = min<i32>(leastCell, aged);
      continue;
    }
    if (!canAfford(COST_TRANSFORM + 2 * COST_BOXES)) {
      finished = false;
      break;
    }
    if (!placed) {
      placeShapeB(shapeRecord(b));
      if (columns > FEW_SHAPES) rowGap = boxesGap(shapeRecord(partA.bound), shapeRecord(b));
      placed = true;
    }
    const a = i32(partA.firstShape) + cell - row * columns;
    const gap = rowGap >= enough ? rowGap : cellGap(shapeRecord(a), shapeRecord(b));
    if (gap === UNFINISHED) {
      finished = false;
      break;
    }
    store<u8>(cells + cell, i32(clamp(gap * CELLS_PER_METRE, 0, MAX_CELL)));
    note(gap, a, b);
  }
  if (leastCell <= i32(MAX_CELL)) note(f32(leastCell) / CELLS_PER_METRE, partA.firstShape, b);
  ledger.cell = cell;
  return finished;
}

/**
 * Sets `ledger.least` to a lower bound on a pair's gap. The bound is exact when it is below `exact`, and no effort goes
 * into raising it past `plenty`; `critical <= exact <= plenty`. Returns false when the budget runs out first, and then
 * goes on at the next call, unless the pose has moved.
 */
export function measurePair(book: Ledger, pair: i32, critical: f32, exact: f32, plenty: f32): bool {
  if (!canAfford(COST_PAIR_START + COST_TRANSFORM + COST_BOXES)) return false;
  spend(COST_PAIR_START);
  const record = pairRecord(pair);
  const entry = entryOf(book, pair);
  ledger = book;
  partA = partRecord(record.a);
  partB = partRecord(record.b);
  margin = critical;
  exactBelow = exact;
  enough = lesser(plenty, 1);
  relate(bodyB(), bodyPose(book.poses, partA.body), bodyPose(book.poses, partB.body));

  if (book.cell === 0) {
    book.least = HUGE;
    if (partA.shapes > 1 || partB.shapes > 1) {
      placeShapeB(shapeRecord(partB.bound));
      const gap = boxesGap(shapeRecord(partA.bound), shapeRecord(partB.bound));
      if (gap >= enough) {
        note(gap, partA.firstShape, partB.firstShape);
        return true;
      }
    }
  }
  // Cells that were aged before a measurement was abandoned are aged again, which errs on the safe side.
  const drift = i32(clamp((entry.base - entry.slack) * CELLS_PER_METRE, 0, MAX_CELL)) + 1;
  for (let row = book.cell / i32(partA.shapes); row < i32(partB.shapes); row++) {
    if (!measureRow(book.cells + record.firstCell, row, drift)) return false;
  }
  entry.base = entry.slack;
  book.cell = 0;
  return true;
}

