// A parallel gripper for the grasp tests, whose every figure can be worked out by hand.
import { loadUrdf } from "../model/support.js";

/** Each jaw's inner face is its joint's value from the middle, so the gripper opens as its DOF rises. */
const jaw = (name, side, mimic = "") => `
  <link name="${name}_jaw">
    <collision><origin xyz="0 ${side * 0.005} 0.04"/><geometry><box size="0.03 0.01 0.07"/></geometry></collision>
  </link>
  <joint name="${name}" type="prismatic">
    <parent link="palm"/><child link="${name}_jaw"/><axis xyz="0 ${side} 0"/>${mimic}
    <limit lower="0.002" upper="0.045" effort="40" velocity="0.1"/>
  </joint>`;

export const GRIPPER = `<robot name="gripper">
  <link name="palm">
    <collision><origin xyz="0 0 -0.01"/><geometry><box size="0.04 0.12 0.02"/></geometry></collision>
  </link>
  ${jaw("left", 1)}${jaw("right", -1, '<mimic joint="left"/>')}
</robot>`;

export const loadGripper = () => loadUrdf(GRIPPER);

/** A cube as an OBJ file, with a corner at the origin. */
export function cubeObj(size) {
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map(
    (bits) => `v ${[1, 2, 4].map((bit) => (bits & bit ? size : 0)).join(" ")}`,
  );
  const faces = ["1 3 4 2", "5 6 8 7", "1 2 6 5", "3 7 8 4", "1 5 7 3", "2 4 8 6"].map((face) => `f ${face}`);
  return [...corners, ...faces].join("\n");
}
