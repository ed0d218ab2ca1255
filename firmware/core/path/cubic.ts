// The path's value at one place. `focus` works out the Hermite weights once, for all the DOFs.
import { item, knot, segmentEnd } from "./queue";

let from: usize = 0;
let to: usize = 0;
let duration: f32 = 1;
let perSecond: f32 = 1;
let u: f32 = 0;

export function focus(segment: i32, time: f32): void {
  from = knot(segment).items;
  to = segmentEnd(segment).items;
  duration = segmentEnd(segment).duration;
  perSecond = f32(1) / duration;
  u = time / duration;
}

function span(dof: i32): f32 {
  return item(to, dof).position - item(from, dof).position;
}

/** Weighs a DOF's span and its two end velocities. */
function blend(dof: i32, ofSpan: f32, ofStart: f32, ofEnd: f32): f32 {
  return span(dof) * ofSpan + item(from, dof).velocity * ofStart + item(to, dof).velocity * ofEnd;
}

export function pathPosition(dof: i32): f32 {
  const rest = f32(1) - u;
  const ends = u * rest * duration;
  return item(from, dof).position + blend(dof, u * u * (rest * 2 + 1), ends * rest, -ends * u);
}

export function pathVelocity(dof: i32): f32 {
  const rest = f32(1) - u;
  return blend(dof, u * rest * perSecond * 6, rest * (rest - u * 2), u * (u - rest * 2));
}

export function pathAcceleration(dof: i32): f32 {
  const lean = u * 6 - 3;
  return blend(dof, lean * perSecond * perSecond * -2, (lean - 1) * perSecond, (lean + 1) * perSecond);
}

export function pathJerk(dof: i32): f32 {
  const weight = perSecond * perSecond * 6;
  return blend(dof, weight * perSecond * -2, weight, weight);
}
