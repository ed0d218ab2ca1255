// Cheap lower bounds on the gap between two shapes, from their boxes.
import { ShapeRecord } from "../generated/records";
import { Pose, Vec } from "../geometry";
import { greater, HUGE } from "../scalar";

/** The length of a vector's positive part: the distance between boxes that are this far apart on each axis. */
function outsideSquared(x: f32, y: f32, z: f32): f32 {
  // Twice the positive part, with no branch.
  const px = x + abs<f32>(x);
  const py = y + abs<f32>(y);
  const pz = z + abs<f32>(z);
  return (px * px + py * py + pz * pz) * 0.25;
}

/** Boxes that overlap prove nothing, not even a gap of 0. */
function gapFrom(squared: f32, radii: f32): f32 {
  return squared > 0 ? sqrt<f32>(squared) - radii : -HUGE;
}

/** `a`'s box against the ball about `b`. `bPose` is in the frame of `a`'s body. */
export function ballGap(a: ShapeRecord, b: ShapeRecord, bPose: Pose): f32 {
  const pose = changetype<Pose>(a.pose);
  const half = changetype<Vec>(a.halfSize);
  const x = bPose.x - pose.x;
  const y = bPose.y - pose.y;
  const z = bPose.z - pose.z;
  const squared = outsideSquared(
    abs<f32>(pose.xx * x + pose.yx * y + pose.zx * z) - half.x,
    abs<f32>(pose.xy * x + pose.yy * y + pose.zy * z) - half.y,
    abs<f32>(pose.xz * x + pose.yz * y + pose.zz * z) - half.z,
  );
  return gapFrom(squared, a.radius + b.extent);
}

function spread(x: f32, y: f32, z: f32, half: Vec): f32 {
  return abs<f32>(x) * half.x + abs<f32>(y) * half.y + abs<f32>(z) * half.z;
}

/** Each box against the aligned box about the other. `pose` is `b`'s frame in `a`'s. */
export function boxGap(a: ShapeRecord, b: ShapeRecord, pose: Pose): f32 {
  const aHalf = changetype<Vec>(a.halfSize);
  const bHalf = changetype<Vec>(b.halfSize);
  const fromA = outsideSquared(
    abs<f32>(pose.x) - aHalf.x - spread(pose.xx, pose.xy, pose.xz, bHalf),
    abs<f32>(pose.y) - aHalf.y - spread(pose.yx, pose.yy, pose.yz, bHalf),
    abs<f32>(pose.z) - aHalf.z - spread(pose.zx, pose.zy, pose.zz, bHalf),
  );
  const fromB = outsideSquared(
    abs<f32>(pose.xx * pose.x + pose.yx * pose.y + pose.zx * pose.z) -
      bHalf.x -
      spread(pose.xx, pose.yx, pose.zx, aHalf),
    abs<f32>(pose.xy * pose.x + pose.yy * pose.y + pose.zy * pose.z) -
      bHalf.y -
      spread(pose.xy, pose.yy, pose.zy, aHalf),
    abs<f32>(pose.xz * pose.x + pose.yz * pose.y + pose.zz * pose.z) -
      bHalf.z -
      spread(pose.xz, pose.yz, pose.zz, aHalf),
  );
  return gapFrom(greater(fromA, fromB), a.radius + b.radius);
}

/** How far a shape's box reaches along a direction in its body's frame. */
export function support(shape: ShapeRecord, along: Vec): f32 {
  const pose = changetype<Pose>(shape.pose);
  const half = changetype<Vec>(shape.halfSize);
  const x = abs<f32>(pose.xx * along.x + pose.yx * along.y + pose.zx * along.z) * half.x;
  const y = abs<f32>(pose.xy * along.x + pose.yy * along.y + pose.zy * along.z) * half.y;
  const z = abs<f32>(pose.xz * along.x + pose.yz * along.y + pose.zz * along.z) * half.z;
  return pose.x * along.x + pose.y * along.y + pose.z * along.z + shape.radius + x + y + z;
}
