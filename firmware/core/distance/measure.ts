// Measures one pair's gap, from cheap bounds to exact ones, and no more exactly than is asked.
import { MAX_DOFS } from "../../../shared/limits";
import { PartRecord, ShapeRecord } from "../generated/records";
import { compose, place, Pose, relate, rotate, rotateBack, Vec } from "../geometry";
import { clearWords, element, floatAt, setFloatAt } from "../memory";
import { isDeclutched } from "../model/coupling";
import { commonBody, depthOf, jointRecord, pairRecord, parentBody, partRecord } from "../model/hand";
import { reaches, shapeRecord } from "../model/hand";
import { bodyPose, isPrismatic } from "../model/kinematics";
import { clamp, greater, HUGE, lesser } from "../scalar";
import { ballGap, boxGap } from "./boxes";
import { canAfford, COST_BALL, COST_BOXES, COST_CELL, COST_CHAIN_JOINT, COST_PAIR_START } from "../budget";
import { COST_ROW, COST_TRANSFORM, spend } from "../budget";
import { gapAlong, gapNormal, gapPoint, shapeGap, UNFINISHED } from "./convex";
import { doubtOf, entryOf, Ledger } from "./bounds";

/** A cell counts in quarters of a millimetre. 0 proves nothing. */
const CELLS_PER_METRE: f32 = 4000;
const MAX_CELL: f32 = 255;
/** With more shapes than this in `a`, its bound is tried first against each shape of `b`. */
const FEW_SHAPES = 2;

const SCRATCH = memory.data(4 * 48 + 24, 4);

/** Part b's body, and one of its shapes, in the frame of part a's body. */
function bodyB(): Pose {
  return element<Pose>(SCRATCH, 0);
}

function placedB(): Pose {
  return element<Pose>(SCRATCH, 1);
}

/** That shape in the frame of one of a's, and the latter in the root's frame. */
function between(): Pose {
  return element<Pose>(SCRATCH, 2);
}

function worldA(): Pose {
  return element<Pose>(SCRATCH, 3);
}

function scratchVec(index: i32): Vec {
  return element<Vec>(SCRATCH + 4 * 48, index);
}

// The measurement in hand.
let ledger = changetype<Ledger>(0);
let partA = changetype<PartRecord>(0);
let partB = changetype<PartRecord>(0);
let doubt: f32 = 0;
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
  return boxGap(a, b, between()) - doubt;
}

/** How far a part's unseen joints, up to body `top`, can carry it along a direction. Turning about it adds nothing. */
function partDoubtAlong(part: PartRecord, top: i32, direction: Vec): f32 {
  let sum: f32 = 0;
  let reach = i32(part.firstReach) + depthOf(part.body);
  for (let body: i32 = part.body; body > top; body = parentBody(body)) {
    spend(COST_CHAIN_JOINT);
    const pose = bodyPose(ledger.poses, body);
    const along = pose.xz * direction.x + pose.yz * direction.y + pose.zz * direction.z;
    const share = isPrismatic(body - 1) ? abs<f32>(along) : sqrt<f32>(greater(f32(1) - along * along, 0));
    sum += floatAt(reaches, --reach) * floatAt(ledger.halfWidths, body - 1) * share;
  }
  return sum;
}

function doubtAlong(direction: Vec): f32 {
  const top = commonBody(partA.body, partB.body);
  return partDoubtAlong(partA, top, direction) + partDoubtAlong(partB, top, direction);
}

/** The gap along the axis of a part's least certain joint, which parts fingers that curl side by side. */
function gapAlongAxis(part: PartRecord, a: ShapeRecord, b: ShapeRecord): f32 {
  let widest = 0;
  let width: f32 = 0;
  for (let body: i32 = part.body; body > 0; body = parentBody(body)) {
    if (floatAt(ledger.halfWidths, body - 1) <= width) continue;
    width = floatAt(ledger.halfWidths, body - 1);
    widest = body;
  }
  if (widest === 0) return -HUGE;
  const pose = bodyPose(ledger.poses, widest);
  const axis = scratchVec(0);
  const local = scratchVec(1);
  axis.set(pose.xz, pose.yz, pose.zz);
  rotateBack(local, worldA(), axis.x, axis.y, axis.z);
  const side: f32 = local.x * between().x + local.y * between().y + local.z * between().z < 0 ? -1 : 1;
  return gapAlong(a, b, between(), local.x * side, local.y * side, local.z * side) - doubtAlong(axis);
}

function placeInWorld(a: ShapeRecord): void {
  spend(COST_TRANSFORM);
  compose(worldA(), bodyPose(ledger.poses, partA.body), changetype<Pose>(a.pose));
}

function exactGap(a: ShapeRecord, b: ShapeRecord): f32 {
  let gap = shapeGap(a, b, between(), enough + doubt, margin + doubt);
  if (gap === UNFINISHED) return gap;
  if (doubt === 0 && (gap >= margin || gap >= ledger.least)) return gap;
  placeInWorld(a);
  const normal = scratchVec(0);
  if (doubt > 0) {
    rotate(normal, worldA(), gapNormal().x, gapNormal().y, gapNormal().z);
    gap -= doubtAlong(normal);
    if (gap < exactBelow) gap = greater(gap, gapAlongAxis(partA, a, b));
    if (gap < exactBelow) gap = greater(gap, gapAlongAxis(partB, a, b));
  }
  if (gap < ledger.least) {
    rotate(ledger.normal, worldA(), gapNormal().x, gapNormal().y, gapNormal().z);
    place(ledger.point, worldA(), gapPoint().x, gapPoint().y, gapPoint().z);
  }
  return gap;
}

/** The gap between a shape of part a and the shape of part b that was placed last. */
function cellGap(a: ShapeRecord, b: ShapeRecord): f32 {
  spend(COST_BALL);
  const ball = ballGap(a, b, placedB()) - doubt;
  if (ball >= enough) return ball;
  const boxes = greater(ball, boxesGap(a, b));
  if (boxes >= exactBelow) return boxes;
  const exact = exactGap(a, b);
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
 * goes on at the next call, unless the ledger has moved.
 */
export function measurePair(book: Ledger, pair: i32, critical: f32, exact: f32, plenty: f32): bool {
  if (!canAfford(COST_PAIR_START + COST_TRANSFORM + COST_BOXES)) return false;
  spend(COST_PAIR_START);
  const record = pairRecord(pair);
  const entry = entryOf(book, pair);
  ledger = book;
  partA = partRecord(record.a);
  partB = partRecord(record.b);
  doubt = doubtOf(book, entry);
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

function addGradient(book: Ledger, from: i32, top: i32, sign: f32, couplings: usize, gradient: usize): u32 {
  let dofs: u32 = 0;
  const n = book.normal;
  for (let body = from; body > top; body = parentBody(body)) {
    spend(COST_CHAIN_JOINT);
    const joint = jointRecord(body - 1);
    const pose = bodyPose(book.poses, body);
    const x = book.point.x - pose.x;
    const y = book.point.y - pose.y;
    const z = book.point.z - pose.z;
    const arm = isPrismatic(body - 1)
      ? pose.xz * n.x + pose.yz * n.y + pose.zz * n.z
      : pose.xz * (y * n.z - z * n.y) + pose.yz * (z * n.x - x * n.z) + pose.zz * (x * n.y - y * n.x);
    if (isDeclutched(couplings, body - 1)) continue;
    setFloatAt(gradient, joint.dof, floatAt(gradient, joint.dof) + sign * arm * joint.share);
    dofs |= 1 << i32(joint.dof);
  }
  return dofs;
}

/** After a measurement below its `critical` gap: how fast each DOF opens the gap. Returns the DOFs that move it. */
export function gapGradient(book: Ledger, pair: i32, couplings: usize, gradient: usize): u32 {
  const a: i32 = partRecord(pairRecord(pair).a).body;
  const b: i32 = partRecord(pairRecord(pair).b).body;
  const top = commonBody(a, b);
  clearWords(gradient, MAX_DOFS * 4);
  return addGradient(book, a, top, -1, couplings, gradient) | addGradient(book, b, top, 1, couplings, gradient);
}
