// Small hands for the guard's tests, and ways to sample them.
import * as transform from "../../host/math/transform.js";
import * as vec3 from "../../host/math/vec3.js";
import { at } from "../proximity/support.js";

export const MM = 0.001;

/** From the palm's solids and `{name, parent, position, solids, type, axis, min, max}`. Each joint is a DOF. */
export function handOf(palm, rows, guard = {}) {
  const links = [
    { name: "palm", collisions: palm },
    ...rows.map(({ name, solids = [] }) => ({ name, collisions: solids })),
  ];
  const joints = rows.map(
    ({ name, parent = "palm", position, angles, type = "revolute", axis = [0, 0, 1], min = -1, max = 1 }, index) => ({
      name,
      type,
      axis,
      min,
      max,
      parent: links.findIndex((link) => link.name === parent),
      child: index + 1,
      origin: at(position, angles),
    }),
  );
  const dofs = joints.flatMap(({ name, type, min, max }, joint) =>
    type === "fixed"
      ? []
      : [{ name, coupling: "rigid", linear: type === "prismatic", min, max, joints: [{ joint, share: 1, offset: 0 }] }],
  );
  const rules = { margins: [], include: [], exclude: [], obstacles: [], touch: [], ...guard };
  return { file: "test.urdf", links, joints, dofs, guard: rules };
}

/** Every joint on its own. A third of the values are at a limit, where bounds are tightest. */
export function randomJoints(hand, random) {
  return hand.joints.map(({ type, min, max }) => {
    const share = Math.min(1, Math.max(0, 1.5 * random() - 0.25));
    return type === "fixed" ? 0 : type === "continuous" ? 20 * share : min + share * (max - min);
  });
}

/** Points on and in a solid. A mesh gives points of its triangles. */
export function samplesOf({ origin, geometry }, random, count) {
  const signed = () => Math.min(1, Math.max(-1, 4 * random() - 2));
  const draw = {
    box: ({ size }) => size.map((side) => (signed() * side) / 2),
    sphere: ({ radius }) => vec3.scale(vec3.normalize([signed(), signed(), signed()]), signed() * radius),
    cylinder({ radius, length }) {
      const [angle, out] = [7 * random(), signed() * radius];
      return [out * Math.cos(angle), out * Math.sin(angle), (signed() * length) / 2];
    },
    mesh({ mesh: { vertices, triangles } }) {
      const first = 3 * Math.floor((random() * triangles.length) / 3);
      const [a, b, c] = [0, 1, 2].map((corner) => vec3.at(vertices, triangles[first + corner]));
      return vec3.lerp(vec3.lerp(a, b, (signed() + 1) / 2), c, (signed() + 1) / 2);
    },
  };
  return Array.from({ length: count }, () => transform.apply(origin, draw[geometry.kind](geometry)));
}
