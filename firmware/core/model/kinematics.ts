// Forward kinematics: each body's pose in the root's frame.
import { MAX_JOINTS } from "../../../shared/limits";
import { JointFlag } from "../../../shared/protocol";
import { compose, Pose } from "../geometry";
import { element, floatAt } from "../memory";
import { cosine, sine, sineAndCosine } from "../scalar";
import { jointCount, jointRecord } from "./hand";

export const POSES_BYTES: i32 = (MAX_JOINTS + 1) * 48;

export function bodyPose(poses: usize, body: i32): Pose {
  return element<Pose>(poses, body);
}

export function isPrismatic(joint: i32): bool {
  return (jointRecord(joint).flags & u8(JointFlag.Prismatic)) !== 0;
}

function slide(pose: Pose, distance: f32): void {
  pose.x += pose.xz * distance;
  pose.y += pose.yz * distance;
  pose.z += pose.zz * distance;
}

function turn(pose: Pose, angle: f32): void {
  sineAndCosine(angle);
  const s = sine;
  const c = cosine;
  const xx = pose.xx;
  const xy = pose.xy;
  pose.xx = xx * c + xy * s;
  pose.xy = xy * c - xx * s;
  const yx = pose.yx;
  const yy = pose.yy;
  pose.yx = yx * c + yy * s;
  pose.yy = yy * c - yx * s;
  const zx = pose.zx;
  const zy = pose.zy;
  pose.zx = zx * c + zy * s;
  pose.zy = zy * c - zx * s;
}

/** Fills `poses`, which starts out zeroed, from a value for each joint. */
export function forwardKinematics(poses: usize, values: usize): void {
  const root = bodyPose(poses, 0);
  root.xx = root.yy = root.zz = 1;
  for (let index = 0; index < jointCount; index++) {
    const joint = jointRecord(index);
    const pose = bodyPose(poses, index + 1);
    compose(pose, bodyPose(poses, joint.parent), changetype<Pose>(joint.origin));
    if (isPrismatic(index)) slide(pose, floatAt(values, index));
    else turn(pose, floatAt(values, index));
  }
}
