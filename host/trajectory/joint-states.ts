// Reads a log of ROS sensor_msgs/JointState, as `ros2 topic echo` and `rostopic echo` print it, in YAML or as CSV.
// Each message names its own joints, and several nodes may publish on one topic, so the names are matched for each.
import { NumberReader } from "../files/csv-numbers.js";
import { findHeader, forEachRow } from "../files/csv.js";
import { InputError, type Place } from "../files/input-error.js";
import { quote, quoteAll } from "../files/words.js";
import { asMap, asNumber, asText, field, type YamlNode } from "../files/yaml.js";
import type { Hand } from "../model/hand.js";
import { type LoadOptions, passOver } from "./columns.js";
import { headingReader } from "./headings.js";
import { matchJoints, oneForEach, seconds, wholeList } from "./joint-trajectory.js";
import { tableOf, type WaypointTable } from "./waypoint-table.js";

export interface JointState {
  /** Undefined if the message was not stamped. */
  readonly time?: number;
  readonly names: readonly string[];
  readonly positions: readonly number[];
  readonly place: Place;
}

const SECONDS_PER_NANOSECOND = 1e-9;
/** What the echo commands print between messages, on the same stream. */
const NOTICES = /^A message was lost!!!\n\s*total count change:.*\n\s*total count: *\d+|^WARNING: .*/gm;

/** Lines keep their numbers. */
export const withoutNotices = (text: string): string => text.replace(NOTICES, (notice) => notice.replace(/.+/g, ""));

export const isJointState = ({ value }: YamlNode): boolean =>
  value instanceof Map && value.has("name") && value.has("position");

export function readJointStates(messages: readonly YamlNode[], hand: Hand, options: LoadOptions): WaypointTable {
  const states = messages.map((message): JointState => {
    const [names, positions] = [field(message, "name"), field(message, "position")];
    const stamp = asMap(asMap(message).get("header")).get("stamp");
    return {
      time: stamp && seconds(stamp),
      names: wholeList(names).map(asText),
      positions: oneForEach(positions, names).map(asNumber),
      place: positions.place,
    };
  });
  return tableOfStates(hand, states, options);
}

export const isEchoedCsv = (head: string): boolean => /\bfield\.name0\b/i.test(head);

/** `rostopic echo -p` gives the time at which each message came and then its fields, with times in nanoseconds. */
export function parseEchoedCsv(text: string, file: string, hand: Hand, options: LoadOptions): WaypointTable {
  const header = findHeader(text, file, (heading) => /^field\./i.test(heading));
  const headings = header.headings.map((heading) => heading.trim().toLowerCase());
  const numbered = (name: string): number[] =>
    headings.flatMap((heading, column) => (heading.replace(/\d+$/, "") === `field.${name}` ? [column] : []));
  const [names, positions] = [numbered("name"), numbered("position")];
  if (positions.length !== names.length) {
    const cause = `the log has ${names.length} names and ${positions.length} positions`;
    throw new InputError(`${cause}. Echo a topic that gives each joint's position.`, { file, line: header.line });
  }
  const clocks = ["field.header.stamp", "%time", "time"].map((name) => headings.indexOf(name)).filter((at) => at >= 0);
  const numbers = new NumberReader(header.delimiter);
  const states: JointState[] = [];
  forEachRow(text, file, header, headings.length, (cells, place) => {
    const read = (column: number): number => numbers.read(cells[column], header.headings[column], place);
    // A node that does not stamp its messages leaves the stamp at 0.
    const time = (clocks.map(read).find((value) => value !== 0) ?? 0) * SECONDS_PER_NANOSECOND;
    states.push({ time, names: names.map((column) => cells[column]), positions: positions.map(read), place });
  });
  numbers.refuseIfAmbiguous();
  return tableOfStates(hand, states, options);
}

/** A message with none of the hand's DOFs is another node's. Every other must give all those that any of them gives. */
export function tableOfStates(hand: Hand, states: readonly JointState[], options: LoadOptions): WaypointTable {
  const headings = new Set<string>();
  for (const { names, place } of states) {
    const repeated = names.find((name, index) => names.indexOf(name) < index);
    if (repeated !== undefined) throw new InputError(`joint ${quote(repeated)} is named twice. Remove one.`, place);
    for (const name of names) headings.add(name);
  }
  const names = { headings: [...headings], noun: "joint", place: states[0].place } as const;
  const layout = matchJoints(hand, names, options);
  const warnings = passOver(hand, names, layout.unknown, options);

  const read = headingReader(hand);
  const dofs = names.headings.filter((name) => read(name)?.meaning.kind === "position");
  const own = states.filter((state) => dofs.some((name) => state.names.includes(name)));
  const rows = own.map((state) => {
    const missing = dofs.filter((name) => !state.names.includes(name));
    if (missing.length === 0) return names.headings.map((name) => state.positions[state.names.indexOf(name)] ?? NaN);
    const remedy = "Log a topic whose messages each have the whole hand.";
    throw new InputError(`this message has no position for ${quoteAll(missing)}. ${remedy}`, state.place);
  });
  const followers = layout.followers.filter(({ index }) => rows.every((row) => !Number.isNaN(row[index])));
  const lines = own.map(({ place }) => place.line);
  const table = tableOf(hand, { ...layout, followers }, { rows, lines }, names.place, { warnings, measured: true });
  return own.some(({ time }) => time) ? { ...table, times: own.map(({ time = 0 }) => time) } : table;
}
