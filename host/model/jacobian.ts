// How links move as joints and DOFs do, and the mass matrix that follows.
import * as mat3 from "../math/mat3.js";
import * as transform from "../math/transform.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Hand } from "./hand.js";
import { rotateInertia } from "./inertia.js";
import { type Coupled, linkPoses } from "./kinematics.js";

/** A column of a Jacobian: the velocity that a unit of speed gives, in the root link's frame. */
export interface Twist {
  readonly linear: Vec3;
  readonly angular: Vec3;
}

const STILL: Twist = { linear: vec3.ZERO, angular: vec3.ZERO };

/** A column for each of `hand.joints`, for `point` in the frame of `link`. `poses` come from `linkPoses`. */
export function jointJacobian(
  hand: Pick<Hand, "joints">,
  poses: readonly Transform[],
  link: number,
  point: Vec3 = vec3.ZERO,
): Twist[] {
  const columns = hand.joints.map(() => STILL);
  const target = transform.apply(poses[link], point);
  for (let carried = link; carried > 0; carried = hand.joints[carried - 1].parent) {
    const joint = hand.joints[carried - 1];
    if (joint.type === "fixed") continue;
    const axis = transform.applyToVector(poses[carried], joint.axis);
    const arm = vec3.subtract(target, transform.translation(poses[carried]));
    columns[carried - 1] =
      joint.type === "prismatic"
        ? { linear: axis, angular: vec3.ZERO }
        : { linear: vec3.cross(axis, arm), angular: axis };
  }
  return columns;
}

/** As `jointJacobian`, with a column for each DOF: its joints move by their shares, as when nothing blocks them. */
export function dofJacobian(hand: Coupled, poses: readonly Transform[], link: number, point?: Vec3): Twist[] {
  const columns = jointJacobian(hand, poses, link, point);
  return hand.dofs.map((dof) => {
    const sum = (part: keyof Twist): Vec3 =>
      dof.joints.map(({ joint, share }) => vec3.scale(columns[joint][part], share)).reduce(vec3.add);
    return { linear: sum("linear"), angular: sum("angular") };
  });
}

/** The links' inertia between each pair of DOFs, without the motors', at a value for each of `hand.joints`. */
export function massMatrix(hand: Coupled & Pick<Hand, "links">, values: ArrayLike<number>): number[][] {
  const poses = linkPoses(hand, values);
  const matrix = hand.dofs.map(() => hand.dofs.map(() => 0));
  hand.links.forEach(({ inertial: { mass, center, inertia } }, link) => {
    const columns = dofJacobian(hand, poses, link, center);
    const turned = rotateInertia(inertia, transform.rotation(poses[link]));
    columns.forEach((a, row) => {
      const spin = mat3.apply(turned, a.angular);
      columns.forEach((b, column) => {
        matrix[row][column] += mass * vec3.dot(a.linear, b.linear) + vec3.dot(spin, b.angular);
      });
    });
  });
  return matrix;
}
