// Loads trajectories and lists of poses from users' files: CSV, or a ROS JointTrajectory.
import { at, InputError } from "../files/input-error.js";
import { readText } from "../files/text.js";
import { quote } from "../files/words.js";
import { MAX_YAML_BYTES } from "../files/yaml.js";
import { TURN } from "../math/scalar.js";
import type { Hand } from "../model/hand.js";
import type { LoadOptions } from "./columns.js";
import { parseJointTrajectory } from "./joint-trajectory.js";
import { isContinuous } from "./range.js";
import { type Trajectory, trajectoryThrough } from "./trajectory.js";
import { RADIANS, SECONDS, shown } from "./units.js";
import { parseCsvWaypoints, type WaypointTable } from "./waypoint-table.js";
import { judgePoses, placeOf } from "./waypoints.js";

export type { LoadOptions };

const YAML_EXTENSION = /\.(ya?ml|json)$/i;
const JOINT_NAMES_KEY = /\bjoint_names["']?\s*:/;
/** How much of a file with another extension is searched for that key. */
const SNIFFED_CHARACTERS = 4096;
/** Waypoints that are all at least this many seconds apart were more likely timed in milliseconds. */
const SUSPICIOUS_INTERVAL = 20;

/** The spline through a file's waypoints. A single waypoint, which needs no time, means "go there". */
export async function loadTrajectory(path: string, hand: Hand, options: LoadOptions = {}): Promise<Trajectory> {
  const table = await readTable(path, hand, options);
  const { points, velocities, source } = table;
  if (table.times === undefined && points.length > 1) {
    throw new InputError('there is no "time" column. Add one, with the time of each row in seconds.', table.header);
  }
  const trajectory = trajectoryThrough(hand, table.times ?? [0], points, { velocities, source });
  const doubts = [...doubtTimeUnit(table), ...doubtContinuousUnits(hand, table)];
  return { ...trajectory, warnings: [...table.warnings, ...doubts, ...trajectory.warnings] };
}

/** A file's rows as poses, never clamped. A trajectory's file serves too, and its times are not used. */
export async function loadPoses(
  path: string,
  hand: Hand,
  options: LoadOptions = {},
): Promise<{ poses: number[][]; warnings: string[] }> {
  const { points, source } = await readTable(path, hand, options);
  return { poses: points, warnings: judgePoses(hand, points, source) };
}

async function readTable(path: string, hand: Hand, options: LoadOptions): Promise<WaypointTable> {
  const isYaml = YAML_EXTENSION.test(path);
  const text = await readText(path, isYaml ? MAX_YAML_BYTES : undefined);
  if (!isYaml && !JOINT_NAMES_KEY.test(text.slice(0, SNIFFED_CHARACTERS))) {
    return parseCsvWaypoints(text, path, hand, options);
  }
  if (text.length <= MAX_YAML_BYTES) return parseJointTrajectory(text, path, hand, options);
  throw new InputError(`the file is over the limit of ${MAX_YAML_BYTES / 2 ** 20} MiB for YAML. Use CSV.`, {
    file: path,
  });
}

function doubtTimeUnit({ times = [], source, header }: WaypointTable): string[] {
  const slow =
    times.length > 1 && times.every((time, row) => row === 0 || time - times[row - 1] >= SUSPICIOUS_INTERVAL);
  if (!slow || source.timeUnit !== SECONDS) return [];
  const cause = `the waypoints are all ${SUSPICIOUS_INTERVAL} s or more apart`;
  return [at(header, `${cause}. If the times are in milliseconds, name the column "time (ms)".`)];
}

/** A continuous DOF has no range to show that its values are degrees, but several turns in one step hint at it. */
function doubtContinuousUnits(hand: Hand, { points, source }: WaypointTable): string[] {
  return hand.dofs.flatMap((dof, axis) => {
    if (!isContinuous(dof) || source.units[axis] !== RADIANS) return [];
    const stepTo = (row: number): number => Math.abs(points[row][axis] - (points[row - 1]?.[axis] ?? 0));
    const row = points.findIndex((_, index) => stepTo(index) > 2 * TURN);
    if (row < 0) return [];
    const cause = `joint ${quote(dof.name)} turns ${shown(stepTo(row) / TURN, RADIANS, 3)} times to get here`;
    return [at(placeOf(source, row), `${cause}. If the file is in degrees, pass --degrees.`)];
  });
}
