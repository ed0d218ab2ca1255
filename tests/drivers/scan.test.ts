// Scanning a bus, on emulated servos that are not as the hand file says.
import { expect, onTestFinished, test } from "vitest";
import { SERVOS, wiredLevers } from "../../hil-tests/support/wired.js";
import { openBench } from "../../host/board/connect.js";
import { scanBus } from "../../host/board/scan.js";
import { DYNAMIXEL_TABLE } from "../../host/plant/devices/dynamixel.js";
import { knuckle, knuckleJson, workspace } from "../cli/support.js";

const { handFile } = workspace();
const DYNAMIXELS = SERVOS["Dynamixels in position mode"];

async function open(wiring) {
  const bench = await openBench(await wiredLevers(wiring)(), { board: "node", plant: { gravity: [0, 0, 0] } });
  onTestFinished(() => bench.board.close());
  return { ...bench, devices: bench.lockStep.devices };
}

test.for([
  ["Dynamixels in position mode", 1030],
  ["Feetech servos", 777],
])("finds %s at their own baud rates, and at no other", async ([kind, model]) => {
  const { connection, devices } = await open(SERVOS[kind]);
  devices.servo("right").baud = 115_200;
  const reply = (position) => ({ model, position, hasError: false });
  expect(await scanBus(connection, 1_000_000)).toEqual([{ id: 1, baud: 1_000_000, reply: reply(2048) }]);
  expect(await scanBus(connection, 115_200)).toEqual([{ id: 2, baud: 115_200, reply: reply(1500) }]);
  expect(devices.bus.servos.some(({ torqueOn }) => torqueOn)).toBe(false);
});

test("shows two servos with one ID, at the highest ID that there is", async () => {
  const { connection, devices } = await open(DYNAMIXELS);
  for (const servo of devices.bus.servos) servo.set(DYNAMIXEL_TABLE.id, 252);
  expect(await scanBus(connection, 1_000_000)).toEqual([{ id: 252, baud: 1_000_000, reply: undefined }]);
});

test("is refused while the motors are on, and keeps them off while it lasts", async () => {
  const { board, connection } = await open(DYNAMIXELS);
  await board.enable();
  await expect(scanBus(connection, 57_600)).rejects.toThrow(/motors off/);
  await board.disable();
  await scanBus(connection, 1_000_000);
  await expect(board.enable()).rejects.toThrow(/no good reading/);
});

test("the command lists each servo with its DOF", async () => {
  const file = handFile("servos.yaml", `wiring: ${JSON.stringify(DYNAMIXELS)}`);
  const { status, json } = await knuckleJson("scan", file, "--board", "node");
  const row = { baud: 1_000_000, model: "XM430-W210", problem: null };
  expect({ status, ...json }).toMatchObject({
    status: 0,
    servos: [
      { ...row, id: 1, position: 2048, dof: "left" },
      { ...row, id: 2, position: 1500, dof: "right" },
    ],
    missing: [],
  });
});

test("the command says what a hand with no bus needs", async () => {
  expect(await knuckle("scan", "three-finger")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no servo bus"),
  });
});
