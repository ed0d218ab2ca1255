// The library's public surface. What is here stays; everything else may change.

export { InputError } from "./files/input-error.js";
export { LinkError, RefusedError } from "./link/errors.js";

// Hands and trajectories
export type { Dof, Hand, Joint, Link } from "./model/hand.js";
export { jointValues, linkPoses, restPose } from "./model/kinematics.js";
export { loadHand } from "./model/load.js";
export { loadPoses, loadTrajectory } from "./trajectory/load.js";
export { type Trajectory, trajectoryThrough } from "./trajectory/trajectory.js";

// Boards
export type { Board } from "./board/board.js";
export { connect, type ConnectOptions } from "./board/connect.js";
export type { FollowOptions, Run } from "./board/follow.js";
export type { LiveTargets } from "./board/live-targets.js";
export type { BoardFault } from "./link/faults.js";
export type { HandState } from "./link/telemetry.js";
