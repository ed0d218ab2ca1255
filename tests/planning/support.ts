// Mechanisms whose clearance has a closed form, and the checks that every plan must pass.
import { expect } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { loadHand } from "../../host/model/load.js";
import { planPath } from "../../host/planning/plan.js";
import { loadTrajectory } from "../../host/trajectory/load.js";
import { writeTrajectory } from "../../host/trajectory/write.js";
import { save } from "../files/support.js";
import { sweep } from "../trajectory/support.js";

export const MM = 0.001;

const MASS =
  '<inertial><mass value="0.02"/><inertia ixx="1e-5" iyy="1e-5" izz="1e-5" ixy="0" ixz="0" iyz="0"/></inertial>';
const ballAt = (x) =>
  `<link name="ball">${MASS}<collision><origin xyz="${x} 0 0"/><geometry><sphere radius="0.005"/></geometry></collision></link>`;
const joint = (name, type, parent, child, axis, limit) =>
  `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/><axis xyz="${axis}"/>${limit}</joint>`;
const SLIDE = '<limit lower="-0.05" upper="0.05" effort="20" velocity="0.2"/>';

const handFile = (robot, guard) =>
  save({
    "hand.yaml": JSON.stringify({ version: 1, urdf: "hand.urdf", guard: { margin: 2 * MM, ...guard } }),
    "hand.urdf": `<robot name="test"><link name="base"/>${robot}</robot>`,
  });

export const post = (x, y, radius, name = "post") => ({ name, sphere: radius, xyz: [x, y, 0] });

/** A ball of radius 5 mm, which the DOFs x and y slide 50 mm each way. */
export const gantryFile = (guard, [x, y] = ["x", "y"]) =>
  handFile(
    `<link name="slider">${MASS}</link>${ballAt(0)}` +
      joint(x, "prismatic", "base", "slider", "1 0 0", SLIDE) +
      joint(y, "prismatic", "slider", "ball", "0 1 0", SLIDE),
    guard,
  );

export const gantry = (guard, names) => loadHand(gantryFile(guard, names));

/** The same ball, 40 mm out on an arm that turns without end. */
export const rotor = (guard) =>
  loadHand(
    handFile(
      ballAt(0.04) + joint("spin", "continuous", "base", "ball", "0 0 1", '<limit effort="1" velocity="6"/>'),
      guard,
    ),
  );

export const gapTo = ({ xyz, sphere }, [x, y]) => Math.hypot(x - xyz[0], y - xyz[1]) - sphere - 5 * MM;

export const posesOf = (trajectory, count) => sweep(trajectory, count).map(({ position }) => position);

/** A plan that must exist, with its trajectory as it comes back from a file. */
export async function planned(hand, from, to, options) {
  const plan = await planPath(hand, from, to, {
    timeLimit: 200,
    ...options,
    retraction: { timeLimit: 200, ...options?.retraction },
  });
  expect(plan).toMatchObject({ solved: true });
  const file = save({ "plan.csv": "" });
  await writeTrajectory(file, hand, plan.trajectory);
  const read = await loadTrajectory(file, hand);
  expect(read.warnings).toEqual([]);
  expect(JSON.stringify(read.knots)).toBe(JSON.stringify(plan.trajectory.knots));
  return plan;
}

/** Follows a trajectory with a simulated hand that is at `start`. */
export async function runFrom(hand, start, trajectory, options = { precheck: false }) {
  const { board } = await openBench(hand, { board: "node", plant: { start } });
  try {
    await board.enable();
    return { ...(await board.follow(trajectory, options)), position: board.state.position };
  } finally {
    await board.close();
  }
}

export const COMPLETED = { completed: true, faults: [] };
