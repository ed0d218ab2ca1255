import { describe, expect, test } from "vitest";
import { loadPoses, loadTrajectory } from "../../host/trajectory/load.js";
import { fileWith, handWith } from "./support.js";

const hand = handWith("0", "1.0");
const load = (content, name = "wave.yaml") => loadTrajectory(fileWith(content, name), hand);

const ROS1_ECHO = `header: 
  seq: 4
  stamp: 
    secs: 1700000000
    nsecs:         0
  frame_id: ''
joint_names: 
  - '1.0'
  - '0'
points: 
  - 
    positions: [0.25, 0.5]
    velocities: []
    accelerations: []
    effort: []
    time_from_start: 
      secs: 0
      nsecs:         0
  - 
    positions: [1.0, 0.75]
    velocities: []
    accelerations: []
    effort: []
    time_from_start: 
      secs: 1
      nsecs: 500000000
---
`;
const ROS2 = `joint_names: [1.0, 0]
points:
- positions: [0.25, 0.5]
  time_from_start: {sec: 0}
- positions: [1.0, 0.75]
  time_from_start: {sec: 1, nanosec: 500000000}
`;
const message = (points) => ({ joint_names: ["1.0", "0"], points });
const PLAIN = message([
  { positions: [0.25, 0.5], time_from_start: 0 },
  { positions: [1, 0.75], time_from_start: 1.5 },
]);
const KNOTS = [
  { time: 0, position: [0.5, 0.25], velocity: [0, 0] },
  { time: 1.5, position: [0.75, 1], velocity: [0, 0] },
];

describe("a JointTrajectory", () => {
  test.each([
    ["from rostopic echo", ROS1_ECHO, "wave.yaml"],
    ["from rostopic echo, saved as text", ROS1_ECHO, "wave.txt"],
    ["from ROS 2", ROS2, "wave.yml"],
    ["from Windows", Buffer.from(`\uFEFF${ROS2.replaceAll("\n", "\r\n")}`, "utf16le"), "WAVE.YAML"],
    ["as JSON", JSON.stringify(PLAIN, null, "\t"), "wave.json"],
    ["in an action goal", JSON.stringify({ goal: { trajectory: PLAIN, path_tolerance: [] } }), "wave.json"],
    ["from MoveIt", JSON.stringify({ trajectory: [{ joint_trajectory: PLAIN }] }), "wave.json"],
  ])("%s", async (_, content, name) => {
    expect(await load(content, name)).toMatchObject({ knots: KNOTS, warnings: [] });
  });

  test("serves as a list of poses", async () => {
    expect((await loadPoses(fileWith(ROS2, "poses.yaml"), hand)).poses).toEqual(KNOTS.map((knot) => knot.position));
  });

  test("keeps the velocities that it gives, but for the ends", async () => {
    const { knots, warnings } = await load(
      JSON.stringify(
        message([
          { positions: [0.2, 0.2], time_from_start: 0, effort: [1, 0] },
          { positions: [0.5, 0.5], velocities: [0.1, -0.2], time_from_start: 1 },
          { positions: [1, 1], velocities: [0.5, 0], time_from_start: 2 },
        ]),
      ),
    );
    expect(knots.flatMap((knot) => knot.velocity)).toEqual([0, 0, -0.2, 0.1, 0, 0]);
    expect(warnings).toEqual([
      expect.stringContaining('"effort" is not used'),
      expect.stringContaining("ends at rest"),
    ]);
  });

  test.each([
    [ROS2.replace("1.0, 0.75", "60, 0.75"), /wave.yaml:5: joint "1.0" is 60.*--degrees/],
    [ROS2.replace("1.0, 0.75", "1.0"), 'wave.yaml:5: "positions" has 1 values, but "joint_names" has 2'],
    [ROS2.replace("1.0, 0.75", "1.0, .nan"), /wave.yaml:5: .* not a number/],
    [ROS2.replace("sec: 0", "sec: 2"), "wave.yaml:5: time runs backwards"],
    [ROS2.replace("nanosec", "nsecs"), "wave.yaml:6: this time mixes two forms"],
    [ROS2.replace("nanosec", "nanosecs"), 'wave.yaml:6: unknown key "nanosecs"'],
    [`${ROS2}  velocity: [0, 0]\n`, 'wave.yaml:7: unknown key "velocity"'],
    [ROS2.replace("  time_from_start: {sec: 0}\n", ""), /wave.yaml:3: .* "time_from_start"/],
    [ROS2.replace("[1.0, 0]", "[1.0, 7]"), 'wave.yaml:1: there is no position for "0", and no DOF for "7"'],
    [ROS2.replace("[1.0, 0]", "[1.0, 0, time]"), '"time" is not a joint'],
    [`${ROS2}- '...'\n`, /wave.yaml:7: .*--full-length/],
    [ROS1_ECHO + ROS1_ECHO, "a second document"],
    [JSON.stringify(message([])), '"points" is empty'],
    ["name: hand\n", "not one ROS JointTrajectory"],
  ])("is refused: %#", (content, expected) => expect(load(content)).rejects.toThrow(expected));
});
