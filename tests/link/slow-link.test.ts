// Links and ticks that are too slow for all that a program would like to send.
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { connect } from "../../host/board/connect.js";
import { encodeFrame } from "../../host/link/frames.js";
import { loadHand } from "../../host/model/load.js";
import { loadTrajectory } from "../../host/trajectory/load.js";
import { Message } from "../../shared/protocol.js";
import { refusal } from "../files/support.js";
import { Dice } from "../fuzz/dice.js";
import { lever, losing, tamperedBench } from "./support.js";

const sixteen = await loadHand("sixteen");
const wave = await loadTrajectory(fileURLToPath(new URL("../../hands/sixteen/wave.csv", import.meta.url)), sixteen);

test("16 DOFs follow a trajectory at 115,200 baud, with 1 frame in 50 lost, and both ways fit the link", async () => {
  const { board, link, connection } = await tamperedBench(sixteen, { baudRate: 115_200 });
  const dice = new Dice(1);
  const bytes = { toBoard: 0, toHost: 0 };
  for (const direction of ["toBoard", "toHost"]) {
    link[direction] = (frame) => {
      bytes[direction] += encodeFrame(frame).length;
      return dice.chance(0.02) ? [] : [frame];
    };
  }
  const start = connection.clock.now();
  await board.enable();
  expect(await board.follow(wave)).toMatchObject({ completed: true, faults: [] });
  const capacity = (connection.clock.now() - start) * 11_520;
  expect(bytes.toBoard).toBeLessThan(0.6 * capacity);
  expect(bytes.toHost).toBeLessThan(0.75 * capacity);
});

/** Sets targets at 200 Hz for a second, and returns the seconds that a stop then takes to reach the board. */
async function stopDelay({ board, connection }) {
  await board.enable();
  const targets = await board.track();
  const pose = board.state.setPoint;
  for (const end = connection.clock.now() + 1; connection.clock.now() < end; await board.wait(0.005)) targets.set(pose);
  const asked = connection.clock.now();
  await board.stop();
  expect(board.state.fault.code).toBe("stop-command");
  return board.state.fault.tick / board.hand.rateHz - asked;
}

test("live targets that come faster than the baud rate do not pile up", async () => {
  // A target of 16 DOFs takes 6.8 ms, and the port is kept up to 4 ms ahead.
  expect(await stopDelay(await tamperedBench(sixteen, { baudRate: 115_200 }))).toBeLessThan(0.013);
});

test("nor do targets and heartbeats that come faster than the board's ticks", async () => {
  const bench = await tamperedBench(await lever({ rateHz: 50 }));
  expect(await stopDelay(bench)).toBeLessThan(3.5 / 50);
  expect(bench.link.sent.filter(({ type }) => type === Message.Target).length).toBeGreaterThan(20);
});

test("a request is not repeated while its answer may still be on its way", async () => {
  const { board, link } = await tamperedBench(await lever(), { baudRate: 19_200 });
  link.toHost = (frame) => [{ ...frame, delay: 0.1 }];
  await board.joints();
  expect(link.sent.filter(({ type }) => type === Message.GetJoints)).toHaveLength(1);
});

test("a rate at which one lost frame would be a lost heartbeat is refused, with ways out that work", async () => {
  const message = await refusal(connect(sixteen, { board: "node", baudRate: 9600 }));
  const [, baudRate, timeout] = /too slow.* Use (\d+) baud or more, or raise .* to ([\d.]+) s/.exec(message);
  const patient = { ...sixteen, safety: { ...sixteen.safety, heartbeatTimeout: Number(timeout) } };
  for (const [hand, rate] of [
    [sixteen, Number(baudRate)],
    [patient, 9600],
  ]) {
    const { board } = await tamperedBench(hand, { baudRate: rate });
    await board.enable();
    expect(await board.moveTo({ [hand.dofs[1].name]: 0.2 })).toMatchObject({ completed: true });
  }
});

test("the board takes the longest heartbeat timeout that a hand file may give", async () => {
  const { board } = await tamperedBench(await lever({ safety: { heartbeatTimeout: 30 } }));
  expect(board.state.mode).toBe("disabled");
});

test("a stop that is lost behind a latched fault still has its reaction", async () => {
  const { board, link } = await tamperedBench(await lever({ safety: { reactions: { "stop-command": "limp" } } }));
  await board.enable();
  link.toBoard = () => [];
  expect(await board.until(({ fault }) => fault)).toMatchObject({ motorsOn: true, fault: { code: "heartbeat" } });
  link.toBoard = losing(Message.Stop, Infinity);
  await board.stop();
  expect(board.state.motorsOn).toBe(false);
});
