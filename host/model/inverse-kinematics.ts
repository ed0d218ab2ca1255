// Finds DOF values that put fingertips where they are wanted, by damped least squares.
// It searches over DOFs, not joints, so every answer keeps the couplings; and it never leaves their ranges.
import { InputError } from "../files/input-error.js";
import { indexOfName } from "../files/words.js";
import * as mat3 from "../math/mat3.js";
import { seededRandom } from "../math/random.js";
import * as transform from "../math/transform.js";
import type { Mat3, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import { choleskySolver } from "./cholesky.js";
import type { Hand } from "./hand.js";
import { dofJacobian } from "./jacobian.js";
import { descendantLinks } from "./joints/tree.js";
import { jointValues, linkPoses, restPose, withinRange } from "./kinematics.js";

const MAX_STEPS = 60;
/** In m². The damping falls after a step that helps, and rises after one that does not. */
const FIRST_DAMPING = 1e-3;
const MIN_DAMPING = 1e-12;
const MAX_DAMPING = 1e3;
const DAMPING_FACTOR = 5;
/** The metres that a radian of a link's rotation counts for: about the length of a phalanx. */
const ROTATION_WEIGHT = 0.05;

export interface IkTarget {
  readonly link: string;
  /** In the root link's frame. */
  readonly position: Vec3;
  /** The point of the link that is to be at `position`, in the link's frame. By default, its origin. */
  readonly point?: Vec3;
  /** The link's rotation in the root link's frame, if that matters. */
  readonly rotation?: Mat3;
}

export interface IkOptions {
  /** The DOF values to start from, and to keep for DOFs that move no target. By default, the rest pose. */
  readonly start?: readonly number[];
  /** In metres. */
  readonly tolerance?: number;
  /** How many random starts to try if the given one leads nowhere. With 0, the answer stays near `start`. */
  readonly restarts?: number;
  readonly seed?: number;
}

export interface IkResult {
  readonly solved: boolean;
  /** The best found, even when it is no solution. Collisions are not considered. */
  readonly dofValues: number[];
  /** In metres: the root of the sum of the targets' squared errors. */
  readonly error: number;
}

type Goal = Omit<IkTarget, "link"> & { readonly link: number };

interface Attempt {
  readonly dofValues: number[];
  readonly error: number;
  /** What is still to go: three numbers for each position, and three for each rotation. */
  readonly residual: number[];
  /** For each DOF, how it changes those numbers. */
  readonly columns: number[][];
}

export function solveIk(hand: Hand, targets: readonly IkTarget[], options: IkOptions = {}): IkResult {
  const { start = restPose(hand), tolerance = 1e-6, restarts = 30, seed = 1 } = options;
  const numbers = targets.flatMap(({ position, point = [], rotation = [] }) => [...position, ...point, ...rotation]);
  if (start.length !== hand.dofs.length || ![...start, ...numbers].every(Number.isFinite)) {
    throw new InputError(
      `inverse kinematics needs finite targets, and a start with ${hand.dofs.length} finite values.`,
    );
  }
  const goals = targets.map((target) => ({ ...target, link: indexOfName(hand.links, target.link, "link") }));
  const random = seededRandom(seed);
  let dofValues = withinRange(hand, start);
  let squares = 0;
  const groups = independentGroups(hand, goals);
  for (const group of groups) {
    const share = tolerance / Math.sqrt(groups.length);
    let best = descend(hand, group.goals, dofValues, share);
    for (let tried = 0; tried < restarts && best.error > share; tried++) {
      const guess = hand.dofs.map(({ min, max }, dof) => {
        if (!group.dofs.has(dof)) return dofValues[dof];
        return Number.isFinite(max - min)
          ? min + (max - min) * random()
          : dofValues[dof] + Math.PI * (2 * random() - 1);
      });
      const attempt = descend(hand, group.goals, guess, share);
      if (attempt.error < best.error) best = attempt;
    }
    dofValues = best.dofValues;
    squares += best.error ** 2;
  }
  return { solved: Math.sqrt(squares) <= tolerance, dofValues, error: Math.sqrt(squares) };
}

/** Fingers that share no DOF are solved apart, so that a restart of one does not undo the others. */
function independentGroups(hand: Hand, goals: readonly Goal[]): { goals: Goal[]; dofs: Set<number> }[] {
  const moved = hand.dofs.map(({ joints }) => joints.flatMap(({ joint }) => descendantLinks(hand, joint)));
  let groups: { goals: Goal[]; dofs: Set<number> }[] = [];
  for (const goal of goals) {
    const dofs = moved.flatMap((links, dof) => (links.includes(goal.link) ? [dof] : []));
    const tied = groups.filter((group) => dofs.some((dof) => group.dofs.has(dof)));
    const joined = {
      goals: [goal, ...tied.flatMap((group) => group.goals)],
      dofs: new Set([...dofs, ...tied.flatMap((group) => [...group.dofs])]),
    };
    groups = [...groups.filter((group) => !tied.includes(group)), joined];
  }
  return groups;
}

function measure(hand: Hand, goals: readonly Goal[], dofValues: number[]): Attempt {
  const poses = linkPoses(hand, jointValues(hand, dofValues));
  const residual: number[] = [];
  const columns = hand.dofs.map((): number[] => []);
  for (const { link, position, point = vec3.ZERO, rotation } of goals) {
    const twists = dofJacobian(hand, poses, link, point);
    residual.push(...vec3.subtract(position, transform.apply(poses[link], point)));
    twists.forEach(({ linear }, dof) => columns[dof].push(...linear));
    if (rotation === undefined) continue;
    const { axis, angle } = mat3.toAxisAngle(mat3.multiply(rotation, mat3.transpose(transform.rotation(poses[link]))));
    residual.push(...vec3.scale(axis, angle * ROTATION_WEIGHT));
    twists.forEach(({ angular }, dof) => columns[dof].push(...vec3.scale(angular, ROTATION_WEIGHT)));
  }
  return { dofValues, error: Math.hypot(...residual), residual, columns };
}

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, index) => sum + value * b[index], 0);

function descend(hand: Hand, goals: readonly Goal[], start: number[], tolerance: number): Attempt {
  let best = measure(hand, goals, start);
  let damping = FIRST_DAMPING;
  for (let step = 0; step < MAX_STEPS && best.error > tolerance && damping < MAX_DAMPING; step++) {
    const { dofValues, residual } = best;
    // A DOF that is pressed against its limit sits the step out, so that the others make up for it.
    const columns = best.columns.map((column, dof) => {
      const pressed =
        dot(column, residual) > 0 ? dofValues[dof] >= hand.dofs[dof].max : dofValues[dof] <= hand.dofs[dof].min;
      return pressed ? column.map(() => 0) : column;
    });
    const normal = columns.map((a, row) => columns.map((b, column) => dot(a, b) + (row === column ? damping : 0)));
    const change = choleskySolver(normal)(columns.map((column) => dot(column, residual)));
    const attempt = measure(
      hand,
      goals,
      withinRange(
        hand,
        dofValues.map((value, dof) => value + change[dof]),
      ),
    );
    const helps = attempt.error < best.error;
    damping = helps ? Math.max(damping / DAMPING_FACTOR, MIN_DAMPING) : damping * DAMPING_FACTOR;
    if (helps) best = attempt;
  }
  return best;
}
