// A third entry to the core, for the benchmark: its three kernels, each callable alone. It is not part of the firmware.
import { closeBudget, openBudget } from "./budget";
import { dofState } from "./dof";
import { applyForces, computeEfforts, Contact } from "./control/pd";
import { compose, Pose, relate } from "./geometry";
import { boxGap } from "./distance/boxes";
import { shapeGap } from "./distance/convex";
import { scoutLedger } from "./guard/look-ahead";
import { element, setFloatAt } from "./memory";
import { ARENA, pairRecord, partRecord, shapeRecord } from "./model/hand";
import { bodyPose, forwardKinematics } from "./model/kinematics";
import { greater, HUGE } from "./scalar";

export { loadImage } from "./loading";

const SCRATCH = memory.data(3 * 48, 4);

export function imageAddress(): usize {
  return ARENA;
}

export function posesAddress(): usize {
  return scoutLedger().poses;
}

export function setDof(index: i32, position: f32, velocity: f32, setPoint: f32, setVelocity: f32): void {
  const dof = dofState(index);
  dof.position = position;
  dof.velocity = velocity;
  dof.reference = dof.setPoint = setPoint;
  dof.setVelocity = setVelocity;
}

export function forceOf(index: i32): f32 {
  return dofState(index).force;
}

export function setJoint(index: i32, value: f32): void {
  setFloatAt(scoutLedger().values, index, value);
}

export function pd(): void {
  computeEfforts();
  applyForces(Contact.Faulted);
}

export function kinematics(): void {
  forwardKinematics(scoutLedger().poses, scoutLedger().values);
}

export function renewBudget(): void {
  closeBudget();
  openBudget(0);
}

/** The gap between the first shapes of a pair's two parts: by their boxes, and then exactly. */
export function pairDistance(pair: i32): f32 {
  const partA = partRecord(pairRecord(pair).a);
  const partB = partRecord(pairRecord(pair).b);
  const a = shapeRecord(partA.firstShape);
  const b = shapeRecord(partB.firstShape);
  const poses = scoutLedger().poses;
  const body = element<Pose>(SCRATCH, 0);
  const placed = element<Pose>(SCRATCH, 1);
  const between = element<Pose>(SCRATCH, 2);
  relate(body, bodyPose(poses, partA.body), bodyPose(poses, partB.body));
  compose(placed, body, changetype<Pose>(b.pose));
  relate(between, changetype<Pose>(a.pose), placed);
  return greater(boxGap(a, b, between), shapeGap(a, b, between, HUGE, 0));
}
