// Reads a ROS 1 or ROS 2 trajectory_msgs/JointTrajectory, as YAML or JSON.
import { at, InputError } from "../files/input-error.js";
import { quote } from "../files/words.js";
import { asFields, asList, asMap, asNumber, asText, field, type YamlNode } from "../files/yaml.js";
import type { Hand } from "../model/hand.js";
import { type Layout, type LoadOptions, matchColumns, type Names, passOver, valuesIn } from "./columns.js";
import { tableOf, type WaypointTable } from "./waypoint-table.js";

/** The fields under which an action goal and MoveIt's messages hold a trajectory. */
const WRAPPERS = ["goal", "trajectory", "joint_trajectory"];
const POINT_FIELDS = ["positions", "velocities", "accelerations", "effort", "time_from_start"] as const;
/** The fields of a duration, in ROS 2 and ROS 1. */
const DURATION_FIELDS = ["sec", "nanosec", "secs", "nsecs"] as const;
const NANOSECONDS_PER_SECOND = 1e9;

export function readJointTrajectory(root: YamlNode, hand: Hand, options: LoadOptions): WaypointTable {
  const message = unwrap(root);
  const list = field(message, "joint_names");
  const names = { headings: wholeList(list).map(asText), noun: "joint", place: list.place } as const;
  const layout = matchJoints(hand, names, options);
  const passed = passOver(hand, names, layout.unknown, options);
  const nodes = wholeList(field(message, "points"));
  if (nodes.length === 0) throw new InputError('"points" is empty. Add at least one.', field(message, "points").place);

  const points = nodes.map((node) => {
    const { velocities, effort } = asFields(node, POINT_FIELDS);
    const positions = field(node, "positions");
    const speeds = velocities && asList(velocities).length > 0 ? oneForEach(velocities, list).map(asNumber) : undefined;
    return {
      line: positions.place.line,
      time: seconds(field(node, "time_from_start")),
      row: oneForEach(positions, list).map(asNumber),
      velocity: speeds && valuesIn(speeds, layout.positions),
      effort: asList(effort).find((value) => asNumber(value) !== 0),
    };
  });
  const effort = points.find((point) => point.effort !== undefined)?.effort;
  const rows = { rows: points.map(({ row }) => row), lines: points.map(({ line }) => line) };
  const unused = effort ? [at(effort.place, '"effort" is not used: the hand follows the positions.')] : [];
  return {
    ...tableOf(hand, layout, rows, names.place, { warnings: [...passed, ...unused] }),
    times: points.map(({ time }) => time),
    fromStart: true,
    velocities: points.map(({ velocity }) => velocity),
  };
}

function unwrap(node: YamlNode): YamlNode {
  if (Array.isArray(node.value) && node.value.length === 1) return unwrap(node.value[0]);
  if (node.value instanceof Map) {
    if (node.value.has("joint_names")) return node;
    const inner = WRAPPERS.map((key) => asMap(node).get(key)).find((value) => value !== undefined);
    if (inner !== undefined) return unwrap(inner);
  }
  const remedy = 'Give one with "joint_names" and "points", or JointState messages with "name" and "position".';
  throw new InputError(`this is not one ROS JointTrajectory. ${remedy}`, node.place);
}

export function matchJoints(hand: Hand, names: Names, options: LoadOptions): Layout {
  const layout = matchColumns(hand, names, options);
  const stray = (layout.time ?? layout.velocities.find(Boolean))?.heading;
  if (stray === undefined) return { ...layout, unknown: [...layout.unknown, ...layout.unused] };
  throw new InputError(`${quote(stray)} is not a joint. Remove it from the names.`, names.place);
}

export function wholeList(node: YamlNode): YamlNode[] {
  const items = asList(node);
  const cut = items.find(({ value }) => value === "...");
  if (cut === undefined) return items;
  throw new InputError("the list is cut short here. Run ros2 topic echo again with --full-length.", cut.place);
}

/** The items of a list that has one for each of `names`. */
export function oneForEach(node: YamlNode, names: YamlNode): YamlNode[] {
  const [items, count] = [wholeList(node), asList(names).length];
  if (items.length === count) return items;
  const cause = `${quote(node.key)} has ${items.length} values, but ${quote(names.key)} has ${count}`;
  throw new InputError(`${cause}. Give one for each joint.`, node.place);
}

export function seconds(node: YamlNode): number {
  if (!(node.value instanceof Map)) return asNumber(node);
  const { sec, nanosec, secs, nsecs } = asFields(node, DURATION_FIELDS);
  if ((sec ?? nanosec) && (secs ?? nsecs)) {
    throw new InputError('this time mixes two forms. Use "sec" and "nanosec", or "secs" and "nsecs".', node.place);
  }
  const [whole, nanoseconds] = [sec ?? secs, nanosec ?? nsecs].map((part) => (part ? asNumber(part) : 0));
  return whole + nanoseconds / NANOSECONDS_PER_SECOND;
}
