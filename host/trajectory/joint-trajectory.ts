// Reads a ROS 1 or ROS 2 trajectory_msgs/JointTrajectory, as YAML or JSON.
import { at, InputError } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { asFields, asList, asMap, asNumber, asText, field, parseYaml, type YamlNode } from "../files/yaml.js";
import type { Hand } from "../model/hand.js";
import { type Layout, type LoadOptions, matchColumns, positionsIn, valueIn } from "./columns.js";
import { SECONDS } from "./units.js";
import type { WaypointTable } from "./waypoint-table.js";

/** The fields under which an action goal and MoveIt's messages hold a trajectory. */
const WRAPPERS = ["goal", "trajectory", "joint_trajectory"];
const POINT_FIELDS = ["positions", "velocities", "accelerations", "effort", "time_from_start"] as const;
/** The fields of a duration, in ROS 2 and ROS 1. */
const DURATION_FIELDS = ["sec", "nanosec", "secs", "nsecs"] as const;
const NANOSECONDS_PER_SECOND = 1e9;

export function parseJointTrajectory(text: string, file: string, hand: Hand, options: LoadOptions): WaypointTable {
  const message = unwrap(parseYaml(text, file));
  const names = field(message, "joint_names");
  const count = asList(names).length;
  const layout = matchNames(hand, names, options);
  const nodes = wholeList(field(message, "points"));
  if (nodes.length === 0) throw new InputError('"points" is empty. Add at least one.', field(message, "points").place);

  const points = nodes.map((node) => {
    const { velocities, effort } = asFields(node, POINT_FIELDS);
    const positions = field(node, "positions");
    const speeds = velocities && asList(velocities).length > 0 ? numbers(velocities, count) : undefined;
    return {
      line: positions.place.line,
      time: seconds(field(node, "time_from_start")),
      position: positionsIn(hand, layout, numbers(positions, count), positions.place),
      velocity: speeds && layout.positions.map((column) => valueIn(speeds, column)),
      effort: asList(effort).find((value) => asNumber(value) !== 0),
    };
  });
  const effort = points.find((point) => point.effort !== undefined)?.effort;
  return {
    times: points.map(({ time }) => time),
    points: points.map(({ position }) => position),
    velocities: points.map(({ velocity }) => velocity),
    source: {
      file,
      lines: points.map(({ line }) => line),
      units: layout.positions.map(({ unit }) => unit),
      timeUnit: SECONDS,
    },
    header: names.place,
    warnings: effort ? [at(effort.place, '"effort" is not used: the hand follows the positions.')] : [],
  };
}

function unwrap(node: YamlNode): YamlNode {
  if (Array.isArray(node.value) && node.value.length === 1) return unwrap(node.value[0]);
  if (node.value instanceof Map) {
    if (node.value.has("joint_names")) return node;
    const inner = WRAPPERS.map((key) => asMap(node).get(key)).find((value) => value !== undefined);
    if (inner !== undefined) return unwrap(inner);
  }
  throw new InputError('this is not one ROS JointTrajectory. Give one with "joint_names" and "points".', node.place);
}

function matchNames(hand: Hand, names: YamlNode, options: LoadOptions): Layout {
  const layout = matchColumns(hand, asList(names).map(asText), names.place, options);
  const stray = layout.time ?? layout.velocities.at(0);
  if (stray === undefined) return layout;
  throw new InputError(`${quote(stray.heading)} is not a joint. Remove it from "joint_names".`, names.place);
}

function wholeList(node: YamlNode): YamlNode[] {
  const items = asList(node);
  const cut = items.find(({ value }) => value === "...");
  if (cut === undefined) return items;
  throw new InputError("the list is cut short here. Run ros2 topic echo again with --full-length.", cut.place);
}

function numbers(node: YamlNode, count: number): number[] {
  const values = asList(node).map(asNumber);
  if (values.length === count) return values;
  const cause = `${quote(node.key)} has ${values.length} values, but "joint_names" has ${count}`;
  throw new InputError(`${cause}. Give one for each joint.`, node.place);
}

function seconds(node: YamlNode): number {
  if (!(node.value instanceof Map)) return asNumber(node);
  const { sec, nanosec, secs, nsecs } = asFields(node, DURATION_FIELDS);
  if ((sec ?? nanosec) && (secs ?? nsecs)) {
    throw new InputError('this time mixes two forms. Use "sec" and "nanosec", or "secs" and "nsecs".', node.place);
  }
  const [whole, nanoseconds] = [sec ?? secs, nanosec ?? nsecs].map((part) => (part ? asNumber(part) : 0));
  return whole + nanoseconds / NANOSECONDS_PER_SECOND;
}
