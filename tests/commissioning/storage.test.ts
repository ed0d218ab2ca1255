// What a board keeps through a reset, and what it does with a record that it cannot use.
import { crc32 } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { readStatus } from "../../host/commissioning/status.js";
import { forgetStored, readCalibration, storeCalibration, storeHand } from "../../host/commissioning/storage.js";
import { InputError } from "../../host/files/input-error.js";
import { loadHand } from "../../host/model/load.js";
import { whyUnavailable } from "../../host/virtual/index.js";
import { describeUnless } from "../support/needs.js";
import { timedBoard, wiredLever } from "./timed-board.js";

const CALIBRATION = [{ direction: -1, polarity: 1, zero: 2047.5, min: -0.25, max: Infinity }];

for (const board of ["node", "xs", "rv32"]) {
  describeUnless(whyUnavailable(board), `the ${board} board`, () => {
    test("comes up from a reset with its stored hand and calibration, and its motors off", async () => {
      const hand = await loadHand("tendon");
      const calibration = hand.dofs.map((_, zero) => ({ ...CALIBRATION[0], zero }));
      const bench = await openBench(hand, { board });
      onTestFinished(() => bench.board.close());
      const { connection } = bench;
      expect(await readStatus(connection.line)).toMatchObject({ board, hand: { isStored: false } });
      await storeHand(connection);
      await storeCalibration(connection, calibration);
      await bench.board.enable();

      await bench.virtual.reset();
      const { hand: loaded, ...status } = await readStatus(connection.line);
      expect(loaded).toMatchObject({ checksum: connection.compiled.checksum, isStored: true });
      expect(status).toMatchObject({ mode: "disabled", motorsOn: false, stored: { calibration: { state: "whole" } } });
      await bench.board.wait(0.05);
      expect(await readCalibration(connection)).toEqual(calibration);
    });
  });
}

/** Flash that holds a hand and a calibration, and the place of each one's header. */
async function storedFlash() {
  const { chip, connect } = await timedBoard();
  const { connection } = await connect(await wiredLever());
  await storeHand(connection);
  await storeCalibration(connection, CALIBRATION);
  const cells = Buffer.from(chip.cells);
  return { cells, calibration: cells.indexOf("KNST"), hand: cells.lastIndexOf("KNST") };
}

/** Changes a word of a header, as docs/storage.md lays it out. */
function rewrite(cells, header, word, value) {
  cells.writeUInt32LE(value, header + 4 * word);
  cells.writeUInt32LE(crc32(cells.subarray(header, header + 28)), header + 28);
}

describe.each([
  ["storage format", 1],
  ["version", 2],
])("a record of a newer %s", (_, word) => {
  test("is reported, neither used nor written over, and can be forgotten", async () => {
    const { cells, hand, calibration } = await storedFlash();
    for (const header of [hand, calibration]) rewrite(cells, header, word, 99);
    const before = Buffer.from(cells);
    const { line, connect } = await timedBoard({ cells });
    expect(await readStatus(line)).toMatchObject({
      mode: "no-hand",
      stored: { hand: { state: "newer" }, calibration: { state: "newer" } },
    });
    const { connection } = await connect(await wiredLever());
    expect(await readCalibration(connection)).toBeUndefined();
    await expect(storeHand(connection)).rejects.toThrow(/newer firmware stored.*--forget/);
    await expect(storeCalibration(connection, CALIBRATION)).rejects.toThrow("newer firmware stored");
    expect(cells.equals(before)).toBe(true);

    const again = await timedBoard({ cells });
    await forgetStored(again.line);
    await storeHand((await again.connect(await wiredLever())).connection);
    const { stored } = await readStatus((await timedBoard({ cells })).line);
    expect(stored).toMatchObject({ hand: { state: "whole" }, calibration: { state: "nothing" } });
  });
});

test.each([
  ["older", (cells, header) => rewrite(cells, header, 2, 0)],
  ["damaged", (cells, header) => (cells[header + 40] ^= 4)],
  ["damaged", (cells, header) => rewrite(cells, header, 4, 2 ** 20)],
])("a record that is %s is reported, not used, and can be replaced", async (state, spoil) => {
  const { cells, hand, calibration } = await storedFlash();
  for (const header of [hand, calibration]) spoil(cells, header);
  const { line, connect } = await timedBoard({ cells });
  expect(await readStatus(line)).toMatchObject({ hand: null, stored: { hand: { state }, calibration: { state } } });
  const { connection } = await connect(await wiredLever());
  expect(await readCalibration(connection)).toBeUndefined();
  await storeHand(connection);
  expect((await readStatus((await timedBoard({ cells })).line)).hand.isStored).toBe(true);
});

test("a damaged header does not bring back the record before it", async () => {
  const { cells } = await storedFlash();
  await storeHand((await (await timedBoard({ cells })).connect(await wiredLever({ rateHz: 500 }))).connection);
  cells[cells.lastIndexOf("KNST") + 12] ^= 1;
  expect((await readStatus((await timedBoard({ cells })).line)).hand).toBeNull();
});

test("nothing is written with the motors on", async () => {
  const { cells } = await storedFlash();
  const before = Buffer.from(cells);
  const { connect, line } = await timedBoard({ cells });
  const { connection, board } = await connect(await wiredLever({ rateHz: 500 }));
  await board.enable();
  await expect(storeHand(connection)).rejects.toThrow("its motors are on");
  await expect(storeCalibration(connection, CALIBRATION)).rejects.toThrow("its motors are on");
  await expect(forgetStored(line)).rejects.toThrow("its motors are on");
  expect(cells.equals(before)).toBe(true);
});

test("a calibration is not given to a hand with other DOFs", async () => {
  const { cells } = await storedFlash();
  const hand = await wiredLever();
  const renamed = { ...hand, dofs: [{ ...hand.dofs[0], name: "other" }] };
  const read = async (one) => readCalibration((await (await timedBoard({ cells })).connect(one)).connection);
  expect(await read(hand)).toEqual(CALIBRATION);
  expect(await read(renamed)).toBeUndefined();
});

test("a calibration that makes no sense is refused", async () => {
  const { connection } = await (await timedBoard()).connect(await wiredLever());
  for (const bad of [
    [],
    ...[{ direction: 0 }, { zero: NaN }, { max: -1 }].map((it) => [{ ...CALIBRATION[0], ...it }]),
  ]) {
    await expect(storeCalibration(connection, bad)).rejects.toThrow(InputError);
  }
});
