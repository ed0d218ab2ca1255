import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { McapWriter, TempBuffer } from "@mcap/core";
import { describe, expect, test } from "vitest";
import { connect } from "../../host/board/connect.js";
import { builtInHands, loadHand } from "../../host/model/load.js";
import { FileSink } from "../../host/recording/file-sink.js";
import { openRecording } from "../../host/recording/recording.js";
import { readHand, writeHand } from "../../host/recording/stored-hand.js";
import { refusal, save } from "../files/support.js";
import { describeUnless } from "../support/needs.js";
import { all, eventfulRun, hand, handFile, opened, record, recordsIn, scratchPath } from "./support.js";

const run = await record(eventfulRun);
const bytes = readFileSync(run.path);
const statesIn = async (recording, range) => (await all(recording.states(range))).map(({ state }) => state);

describe("a whole recording", () => {
  test("gives back the hand and every state, exactly", async () => {
    const recording = await opened(run.path);
    expect(recording).toMatchObject({ complete: true, warnings: [] });
    expect(recording.hand).toEqual(hand);
    expect(await statesIn(recording)).toEqual(run.states);
    expect(run.states.some(({ fault }) => fault)).toBe(true);
    expect(recording.duration).toBeCloseTo(run.states.at(-1).time, 2);
  });

  test("keeps a clutch, a blocked DOF, the closest pair and a fault's DOF", async () => {
    const work = async ({ board, lockStep }) => {
      await board.enable();
      lockStep.plant.block("finger_1_inner");
      await board.press({ finger_1: 0.8 });
      await board.until(({ declutched }) => declutched.length > 0);
      lockStep.plant.block("finger_1_outer");
      await board.until(({ blocked }) => blocked.length > 0);
      lockStep.onSense(({ motors }) => (motors[1] = NaN));
      await board.until(({ fault }) => fault?.dof === "finger_2");
    };
    const { path, states } = await record(work, { hand: await loadHand("three-finger") });
    expect(states.some(({ closest }) => closest)).toBe(true);
    expect(await statesIn(await opened(path))).toEqual(states);
  });

  test("keeps a grasp", async () => {
    const { path, states } = await record(({ board }) => board.enable().then(() => board.grasp()), {
      hand: await loadHand("three-finger"),
    });
    expect(states.some(({ grasp }) => grasp?.missed.length > 0)).toBe(true);
    expect(await statesIn(await opened(path))).toEqual(states);
  });

  test.each(builtInHands())("keeps the model of the %s hand", async (name) => {
    const model = await loadHand(name);
    expect(readHand(writeHand(model))).toEqual(model);
  });

  test("keeps a mesh that is used twice as one", async () => {
    const meshes = (await opened(run.path)).hand.links.flatMap(({ collisions }) => collisions[0]?.geometry.mesh ?? []);
    expect([meshes.length, new Set(meshes).size]).toEqual([2, 1]);
  });

  test("finds states by time", async () => {
    const recording = await opened(run.path);
    const recorded = await all(recording.states());
    for (let index = 0; index < recorded.length; index += 7) {
      expect(await recording.stateAt(recorded[index].time)).toEqual(recorded[index]);
      expect(await recording.stateAt(recorded[index].time + 0.0005)).toEqual(recorded[index]);
    }
    expect(await recording.stateAt(-1)).toEqual(recorded[0]);
    expect(await recording.stateAt(1e9)).toEqual(recorded.at(-1));
    expect(await statesIn(recording, { from: recorded[20].time, to: recorded[100].time })).toEqual(
      run.states.slice(20, 101),
    );
  });

  test("has a time that goes on through a reset of the board, and notes the lost link", async () => {
    const { path } = await record(async ({ board, virtual }) => {
      await board.wait(0.3);
      await virtual.reset();
      await board.wait(0.3);
    });
    const recording = await opened(path);
    const recorded = await all(recording.states());
    const after = recorded.findIndex(({ state }, index) => state.tick < recorded[index - 1]?.state.tick);
    expect(recorded[after].time).toBeGreaterThan(recorded[after - 1].time);
    expect(recorded.at(-1).time - recorded[0].time).toBeCloseTo(0.6, 1);
    const links = (await all(recording.messages("/diagnostics"))).map(({ message }) => message.status[1].message);
    expect(links).toEqual(["OK", expect.stringContaining("was reset"), "OK"]);
  });
});

describe("a harmed recording", () => {
  test("that is cut at any byte gives the states before the cut, or says that it has none", async () => {
    const path = scratchPath();
    let most = 0;
    for (let length = 8; length < bytes.length - 40; length = Math.ceil(length * 1.4)) {
      writeFileSync(path, bytes.subarray(0, length));
      const recording = await opened(path).catch(({ message }) => void expect(message).toMatch(/cut off before/));
      if (recording === undefined) continue;
      const states = await statesIn(recording);
      expect(states).toEqual(run.states.slice(0, states.length));
      expect(recording.warnings).toEqual([expect.stringMatching(/cut off after/)]);
      most = states.length;
    }
    expect(most).toBeGreaterThan(run.states.length / 3);
  });

  test("that ends in the zeros of a power cut opens", async () => {
    const half = bytes.subarray(0, Math.floor(bytes.length / 2));
    const states = await statesIn(await opened(save({ "cut.mcap": Buffer.concat([half], bytes.length) })));
    expect(states.length).toBeGreaterThan(10);
    expect(states).toEqual(run.states.slice(0, states.length));
  });

  test("with a changed byte loses that chunk alone, and says so", async () => {
    const changed = Buffer.from(bytes);
    changed[bytes.indexOf("The host sent a stop")] ^= 1;
    const recording = await opened(save({ "changed.mcap": changed }));
    const states = await statesIn(recording);
    expect(recording.warnings).toEqual([expect.stringMatching(/from [\d.]+ s to [\d.]+ s is damaged/)]);
    expect(states.length).toBeLessThan(run.states.length);
    expect(states).toEqual(run.states.filter(({ tick }) => states.some((state) => state.tick === tick)));
    expect(states.at(-1)).toEqual(run.states.at(-1));
  });

  test("whose chunk is no longer known for one says that a part is missing", async () => {
    const { chunkStartOffset } = recordsIn(run.path).records.find(
      ({ type, messageIndexOffsets }) => type === "ChunkIndex" && messageIndexOffsets.size > 4,
    );
    const changed = Buffer.from(bytes);
    changed[Number(chunkStartOffset)] |= 0x80;
    const recording = await opened(save({ "changed.mcap": changed }));
    expect((await statesIn(recording)).length).toBeLessThan(run.states.length);
    expect(recording.warnings).toEqual([expect.stringMatching(/a part before [\d.]+ s is missing/)]);
  });

  test("of a process that got SIGKILL opens, with little lost", async () => {
    const path = scratchPath();
    const script = fileURLToPath(new URL("endless-run.ts", import.meta.url));
    const child = spawn(process.execPath, ["--import", "tsx", script, handFile, path], {
      stdio: ["ignore", "pipe", 2],
    });
    let reported = 0;
    for await (const line of createInterface(child.stdout)) if ((reported = Number(line)) > 1.5) break;
    child.kill("SIGKILL");
    await once(child, "exit");

    const recording = await opened(path);
    const states = await statesIn(recording);
    expect(recording.complete).toBe(false);
    expect(states.at(-1).time).toBeGreaterThan(reported - 0.5);
    const { records, done } = recordsIn(path);
    const { id } = records.find(({ topic }) => topic === "/joint_states");
    expect(done).toBe(false);
    expect(records.filter(({ type, channelId }) => type === "Message" && channelId === id)).toHaveLength(states.length);
  });
});

/** The run, as MCAP's own writer copies it. */
async function copied(options) {
  const buffer = new TempBuffer();
  const writer = new McapWriter({ writable: buffer, ...options });
  const { records } = recordsIn(run.path);
  const data = records.slice(
    0,
    records.findIndex(({ type }) => type === "DataEnd"),
  );
  const calls = { Header: "start", Schema: "registerSchema", Channel: "registerChannel" };
  for (const record of data) await writer[calls[record.type] ?? `add${record.type}`]?.(record);
  await writer.end();
  return save({ "copy.mcap": buffer.get() });
}

test("a copy that another program has made opens too", async () => {
  expect(await statesIn(await opened(await copied({ chunkSize: 10_000 })))).toEqual(run.states);
});

describe("reading refuses", () => {
  test("a copy that is compressed or has no chunks, and does not take it for empty", async () => {
    const compressChunk = (data) => ({ compression: "zstd", compressedData: data.subarray(0, 9) });
    expect(await refusal(openRecording(await copied({ compressChunk })))).toMatch(/compressed.*mcap decompress/);
    expect(await refusal(openRecording(await copied({ useChunks: false })))).toMatch(/unchunked/);
  });

  test("a newer version", async () => {
    const newer = Buffer.from(bytes);
    newer.write("2", bytes.indexOf("version") + "version".length + 4);
    expect(await refusal(openRecording(save({ "new.mcap": newer })))).toMatch(/version "2".*Update Knuckle/);
  });

  test("another program's MCAP", async () => {
    const buffer = new TempBuffer();
    const writer = new McapWriter({ writable: buffer });
    await writer.start({ profile: "ros2", library: "other" });
    await writer.end();
    expect(await refusal(openRecording(save({ "bag.mcap": buffer.get() })))).toMatch(/not recorded by Knuckle/);
  });

  test("what is no recording", async () => {
    expect(await refusal(openRecording(handFile))).toMatch(/hand\.urdf: this is not a recording/);
    expect(await refusal(openRecording(save({ "empty.mcap": "" })))).toMatch(/not a recording/);
    expect(await refusal(openRecording(scratchPath()))).toMatch(/no such file/);
    expect(await refusal(openRecording(dirname(handFile)))).toMatch(/folder/);
  });
});

describe("writing", () => {
  const recordTo = (path, options) => refusal(connect(hand, { board: "node", record: path, ...options }));

  test("refuses a path that cannot be written before there is a board to move", async () => {
    expect(await recordTo(scratchPath("missing/run.mcap"))).toMatch(/run\.mcap: .*folder does not exist/);
    expect(await recordTo(dirname(handFile))).toMatch(/it is a folder/);
  });

  test("replaces a recording, and no other file", async () => {
    const trajectory = save({ "wave.csv": "time,a\n" });
    expect(await recordTo(trajectory)).toMatch(/not a recording, so it is not replaced/);
    expect(readFileSync(trajectory, "utf8")).toBe("time,a\n");
    const old = save({ "old.mcap": bytes });
    await (await connect(hand, { board: "node", record: old })).close();
    expect((await opened(old)).duration).toBeLessThan(0.2);
  });

  test("keeps the last recording when the port is missing", async () => {
    const old = save({ "old.mcap": bytes });
    await recordTo(old, { board: undefined, port: scratchPath("no-port") });
    expect(readFileSync(old).equals(bytes)).toBe(true);
  });

  test("gives up, and does not fill the memory, when the disk cannot keep up", async () => {
    const file = await FileSink.create(scratchPath(), "w");
    const mebibyte = new Uint8Array(2 ** 20);
    for (let count = 0; count < 100; count++) file.append(mebibyte);
    expect(file.length).toBeLessThan(40 * 2 ** 20);
    expect(await refusal(file.close())).toMatch(/cannot keep up/);
  });

  describeUnless(existsSync("/dev/full") ? undefined : "this is not Linux", "with no room", () => {
    test("refuses a disk that is full from the start", async () => {
      expect(await recordTo("/dev/full")).toMatch(/the disk is full/);
    });

    test("goes on with the run, says so at once, and fails at the close", async () => {
      const path = scratchPath();
      const script = fileURLToPath(new URL("limited-run.ts", import.meta.url));
      const command = [process.execPath, "--import", "tsx", script, handFile, path];
      const child = spawn("sh", ["-c", 'ulimit -f 1000; exec "$@"', "sh", ...command], {
        stdio: ["ignore", "pipe", 2],
      });
      expect(await all(createInterface(child.stdout))).toEqual([
        expect.stringMatching(/^The recording has stopped.*as large as a file there may be/),
        "enabled",
        expect.stringMatching(/^InputError.*run\.mcap: cannot write/),
        "disabled",
      ]);
      expect((await statesIn(await opened(path))).length).toBeGreaterThan(10);
    });
  });
});
