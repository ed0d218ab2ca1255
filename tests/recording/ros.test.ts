// Reads a recording as Foxglove and ROS 2 do: with their libraries, and with ROS's own message definitions.
import { readFileSync } from "node:fs";
import { parse } from "@foxglove/rosmsg";
import common from "@foxglove/rosmsg-msgs-common";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader } from "@mcap/core";
import { DOMParser } from "@xmldom/xmldom";
import fc from "fast-check";
import { Matrix4, Quaternion, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { expect, test } from "vitest";
import { parse as parseYaml } from "yaml";
import { linkPoses } from "../../host/model/kinematics.js";
import { builtInHands, loadHand } from "../../host/model/load.js";
import { CdrEncoder, decodeCdr, definitionOf, messageType } from "../../host/recording/cdr.js";
import { writeUrdf } from "../../host/recording/urdf.js";
import { save } from "../files/support.js";
import { all, eventfulRun, hand, NAMES, POSE, record, recordsIn, WEDGE } from "./support.js";

const { path, states } = await record(eventfulRun);
const file = readFileSync(path);
const reader = await McapIndexedReader.Initialize({
  readable: {
    size: async () => BigInt(file.length),
    read: async (offset, size) => file.subarray(Number(offset), Number(offset + size)),
  },
});

const channelOf = (topic) => [...reader.channelsById.values()].find((channel) => channel.topic === topic);
const definitionsOf = ({ data }) => parse(Buffer.from(data).toString(), { ros2: true });

async function messagesOn(topic) {
  const decoder = new MessageReader(definitionsOf(reader.schemasById.get(channelOf(topic).schemaId)));
  const messages = await all(reader.readMessages({ topics: [topic] }));
  return messages.map(({ data, logTime }) => ({ logTime, ...decoder.readMessage(data) }));
}

test("the file is in the ros2 profile, and its index and statistics agree with its data", async () => {
  const { records, done } = recordsIn(path);
  const count = (type) => records.filter((record) => record.type === type).length;
  expect(done).toBe(true);
  expect(reader.header.profile).toBe("ros2");
  expect(reader.chunkIndexes.length).toBeGreaterThan(2);
  expect(reader.statistics).toMatchObject({ messageCount: BigInt(count("Message")), chunkCount: count("Chunk") });
  const indexed = await all(reader.readMessages());
  expect(indexed).toHaveLength(count("Message"));
  expect(reader.statistics).toMatchObject({
    messageStartTime: indexed[0].logTime,
    messageEndTime: indexed.at(-1).logTime,
  });
  expect((await all(reader.readAttachments()))[0].name).toBe("hand.json");
  expect((await all(reader.readMetadata()))[0].metadata.get("version")).toBe("1");
  for (const { groupOpcode, groupStart } of reader.summaryOffsetsByOpcode.values()) {
    expect(file[Number(groupStart)]).toBe(groupOpcode);
  }
  for (const { messageEncoding, metadata, schemaId } of reader.channelsById.values()) {
    expect([messageEncoding, reader.schemasById.get(schemaId).encoding]).toEqual(["cdr", "ros2msg"]);
    expect(metadata.has("offered_qos_profiles")).toBe(true);
  }
  // Transient local.
  expect(parseYaml(channelOf("/robot_description").metadata.get("offered_qos_profiles"))[0].durability).toBe(1);
});

test("each standard message has the fields that ROS 2 gives it", () => {
  const fieldsOf = ({ definitions }) =>
    definitions.filter(({ isConstant }) => !isConstant).map(({ name, type, isArray }) => [name, type, !!isArray]);
  const standard = [...reader.schemasById.values()].filter(({ name }) => !name.startsWith("knuckle_msgs/"));
  expect(standard.map(({ name }) => name)).toContain("sensor_msgs/msg/JointState");
  for (const schema of standard) {
    for (const type of definitionsOf(schema)) {
      const name = type.name ?? schema.name.replace("/msg/", "/");
      expect(fieldsOf(type), name).toEqual(fieldsOf(common.ros2jazzy[name]));
    }
  }
});

test("joint states are measured and commanded, for every joint that moves", async () => {
  const measured = await messagesOn("/joint_states");
  const commanded = await messagesOn("/joint_commands");
  expect([measured.length, commanded.length]).toEqual([states.length, states.length]);
  const stop = states.findIndex(({ fault }) => fault);
  const valuesOf = ({ name, ...message }, key) => name.map((joint, index) => [joint, message[key][index]]);
  const asked = [...Object.entries(POSE), [NAMES.follower, 0.1 - 0.5 * POSE[NAMES.hinge]]];
  const near = (digits) => new Map(asked.map(([name, value]) => [name, expect.closeTo(value, digits)]));
  expect(new Map(valuesOf(commanded[stop], "position"))).toEqual(near(6));
  expect(new Map(valuesOf(measured[stop], "position"))).toEqual(near(2));

  const moving = Math.floor(stop / 2);
  const dofOf = (name) => hand.dofs.findIndex((dof) => dof.name === name);
  const [velocity, effort] = ["velocity", "effort"].map((key) => new Map(valuesOf(measured[moving], key)));
  expect(velocity.get(NAMES.follower)).toBeCloseTo(-0.5 * states[moving].velocity[dofOf(NAMES.hinge)], 9);
  expect(velocity.get(NAMES.follower)).toBeLessThan(-0.1);
  expect(effort.get(NAMES.slide)).toBe(states[moving].force[dofOf(NAMES.slide)]);
  expect(effort.get(NAMES.follower)).toBeNaN();
});

test("a stamp is the wall's time at the start, and then the board's", async () => {
  const messages = await messagesOn("/knuckle/state");
  expect(Math.abs(messages[0].header.stamp.sec - Date.now() / 1000)).toBeLessThan(600);
  for (const { header, logTime, tick } of messages) {
    expect(BigInt(header.stamp.sec) * 10n ** 9n + BigInt(header.stamp.nanosec)).toBe(logTime);
    expect(logTime - messages[0].logTime).toBe(BigInt(tick - messages[0].tick) * 10n ** 6n);
  }
});

test("diagnostics show a fault from when it latches until it is cleared", async () => {
  const faults = (await messagesOn("/diagnostics")).map(({ status }) => status[0]);
  expect(faults.map(({ level }) => level).join("")).toMatch(/^0+20+$/);
  const fault = faults.find(({ level }) => level === 2);
  expect(fault.message).toBe("The host sent a stop.");
  expect(fault.values).toContainEqual({ key: "code", value: "stop-command" });
});

test("the transforms place each link where kinematics does", async () => {
  const [fixed] = await messagesOn("/tf_static");
  const frames = await messagesOn("/tf");
  const frame = frames[Math.floor(frames.length / 3)];
  const { joints } = (await messagesOn("/knuckle/state")).find(({ logTime }) => logTime === frame.logTime);
  function poseOf(link) {
    const step = [...fixed.transforms, ...frame.transforms].find(({ child_frame_id }) => child_frame_id === link);
    if (step === undefined) return new Matrix4();
    const { translation, rotation } = step.transform;
    const local = new Matrix4().compose(
      new Vector3().copy(translation),
      new Quaternion().copy(rotation),
      new Vector3(1, 1, 1),
    );
    return poseOf(step.header.frame_id).multiply(local);
  }
  linkPoses(hand, joints).forEach((pose, link) => {
    const rows = poseOf(hand.links[link].name).transpose().elements.slice(0, 12);
    expect(rows).toEqual(pose.map((value) => expect.closeTo(value, 9)));
  });
});

test("the description keeps every name, and carries its meshes the right way up", async () => {
  const [{ data }] = await messagesOn("/robot_description");
  const robot = new DOMParser().parseFromString(data, "text/xml");
  const attributes = (tag, key) => [...robot.getElementsByTagName(tag)].map((node) => node.getAttribute(key));
  expect(attributes("joint", "name").sort()).toEqual([...Object.values(NAMES), "glue"].sort());
  expect(attributes("link", "name")).toEqual(hand.links.map(({ name }) => name));
  expect([attributes("box", "size"), attributes("cylinder", "length"), attributes("sphere", "radius")]).toEqual([
    ["0.04 0.01 0.01"],
    ["0.01"],
    ["0.015"],
  ]);

  const glb = await fetch(attributes("mesh", "filename")[0]);
  const { scene } = await new GLTFLoader().parseAsync(await glb.arrayBuffer(), "");
  // As a viewer turns glTF's y up into ROS's z up.
  const { attributes: mesh, index } = scene.children[0].geometry.rotateX(Math.PI / 2);
  const points = Array.from({ length: mesh.position.count }, (_, at) => [
    ...new Vector3().fromBufferAttribute(mesh.position, at),
  ]);
  expect(index.count).toBe(12);
  for (const corner of WEDGE) expect(points).toContainEqual(corner.map((value) => expect.closeTo(value, 7)));
});

test.each(["awkward", ...builtInHands()])("the description of the %s hand has its kinematics", async (name) => {
  const original = name === "awkward" ? hand : await loadHand(name);
  const described = await loadHand(save({ "described.urdf": writeUrdf(original) }));
  const values = original.joints.map((_, index) => Math.sin(index + 1));
  const expected = linkPoses(original, values).flat();
  expect(linkPoses(described, values).flat()).toEqual(expected.map((value) => expect.closeTo(value, 9)));
});

test("CDR is written and read as Foxglove's library does it, whatever the alignment", () => {
  const inner = messageType("test_msgs/msg/Inner", { flag: "bool", wide: "float64", text: "string" });
  const fields = { small: "byte", names: ["string"], wides: ["float64"], bytes: "uint8[]", items: [inner] };
  const type = messageType("test_msgs/msg/Outer", { ...fields, narrow: "float32", signed: "int32", whole: "uint32" });
  const writer = new MessageWriter(parse(definitionOf(type), { ros2: true }));
  const encoder = new CdrEncoder();
  const plain = (shape) => fc.record(shape, { noNullPrototype: true });
  const values = plain({
    small: fc.nat(255),
    names: fc.array(fc.string()),
    wides: fc.array(fc.double({ noNaN: true })),
    bytes: fc.uint8Array().map(Buffer.from),
    items: fc.array(plain({ flag: fc.boolean(), wide: fc.double({ noNaN: true }), text: fc.string() })),
    narrow: fc.float({ noNaN: true }),
    signed: fc.integer(),
    whole: fc.nat(2 ** 32 - 1),
  });
  fc.assert(
    fc.property(values, (value) => {
      const theirs = writer.writeMessage(value);
      expect([...encoder.encode(type, value)]).toEqual([...theirs]);
      expect(decodeCdr(type, theirs)).toEqual(value);
    }),
  );
});
