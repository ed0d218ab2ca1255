// The torque that the fingers' own weight puts on each joint.
import { MAX_JOINTS } from "../../../shared/limits";
import { rotate, Vec } from "../geometry";
import { clearWords, element, floatAt, setFloatAt, SCRATCH, SCRATCH_BYTES } from "../memory";
import { header, jointCount, jointRecord } from "./hand";
import { bodyPose, isPrismatic } from "./kinematics";

const TORQUES = memory.data(MAX_JOINTS * 4, 4);
/** For each body, the first moment of what its children carry, about their own joints. */
const CARRIED = SCRATCH;
assert((MAX_JOINTS + 1) * 12 <= SCRATCH_BYTES);
const MOMENT = memory.data(12, 4);

export function gravityTorque(joint: i32): f32 {
  return floatAt(TORQUES, joint);
}

/** Works from the fingertips in, given the joints' `values` and the `poses` that they make. */
export function weighJoints(poses: usize, values: usize): void {
  const g = changetype<Vec>(header().gravity);
  const moment = changetype<Vec>(MOMENT);
  clearWords(CARRIED, usize(jointCount + 1) * offsetof<Vec>());
  for (let index = jointCount - 1; index >= 0; index--) {
    const joint = jointRecord(index);
    const pose = bodyPose(poses, index + 1);
    const own = changetype<Vec>(joint.moment);
    const prismatic = isPrismatic(index);
    rotate(moment, pose, own.x, own.y, prismatic ? own.z + joint.mass * floatAt(values, index) : own.z);
    const carried = element<Vec>(CARRIED, index + 1);
    const x = moment.x + carried.x;
    const y = moment.y + carried.y;
    const z = moment.z + carried.z;
    const torque: f32 = prismatic
      ? joint.mass * (pose.xz * g.x + pose.yz * g.y + pose.zz * g.z)
      : pose.xz * (y * g.z - z * g.y) + pose.yz * (z * g.x - x * g.z) + pose.zz * (x * g.y - y * g.x);
    setFloatAt(TORQUES, index, torque);
    const parent = element<Vec>(CARRIED, joint.parent);
    parent.set(parent.x + x, parent.y + y, parent.z + z);
  }
}
