import { expect, test } from "vitest";
import { Listeners } from "../../host/link/clock.js";
import { TransportEvents } from "../../host/link/transport.js";
import { Cable } from "../../host/rig/cable.js";

const frame = (number) => Uint8Array.of(number, 7, 7, 0);

/** A cable with both its ends in hand, and a clock of millisecond beats. */
function bench(seed = 1) {
  const [beats, board] = [new Listeners(), new TransportEvents()];
  const [atBoard, atHost] = [[], []];
  let ticks = 0;
  const clock = { now: () => ticks / 1000, onBeat: (listener) => beats.add(listener) };
  const cable = new Cable({ write: (bytes) => atBoard.push(bytes), onData: board.onData }, clock, seed);
  cable.transport.onData((bytes) => atHost.push(bytes));
  function sendBothWays(bytes) {
    cable.transport.write(bytes);
    board.emitData(bytes);
  }
  function beat(count) {
    for (const end = ticks + count; ticks < end; beats.emit()) ticks++;
  }
  return { cable, atBoard, atHost, sendBothWays, beat };
}

test("a cut stops one direction, with what was on its way", () => {
  const { cable, atBoard, atHost, sendBothWays, beat } = bench();
  cable.delay(0.002);
  sendBothWays(frame(1));
  cable.cut("to-board");
  beat(2);
  expect([atBoard, atHost]).toEqual([[], [frame(1)]]);
  cable.restore();
  sendBothWays(frame(2));
  expect(atBoard).toEqual([frame(2)]);
});

test("a delay is exact, and no frame overtakes a late one", () => {
  const { cable, atHost, sendBothWays, beat } = bench();
  beat(7);
  cable.delay(0.03, "to-host");
  sendBothWays(frame(1));
  cable.restore();
  sendBothWays(frame(2));
  beat(29);
  expect(atHost).toEqual([]);
  beat(1);
  expect(atHost).toEqual([frame(1), frame(2)]);
});

test("random damage has its share, is counted, spares the sender's bytes and repeats with its seed", () => {
  const sent = frame(1);
  const damaged = (seed) => {
    const { cable, atBoard, sendBothWays } = bench(seed);
    cable.drop(0.2);
    cable.corrupt(0.1);
    for (let count = 0; count < 2000; count++) sendBothWays(sent);
    return { traffic: cable.toBoard, bytes: atBoard.flatMap((bytes) => [...bytes]) };
  };
  const { traffic, bytes } = damaged(1);
  const changed = bytes.filter((byte, index) => byte !== frame(1)[index % 4]).length;
  expect(traffic).toEqual({
    frames: 2000,
    bytes: 8000,
    droppedFrames: 2000 - bytes.length / 4,
    corruptedBytes: changed,
  });
  expect(traffic.droppedFrames / 2000).toBeCloseTo(0.2, 1);
  expect(changed / bytes.length).toBeCloseTo(0.1, 1);
  expect(sent).toEqual(frame(1));
  expect(damaged(1).bytes).toEqual(bytes);
  expect(damaged(2).bytes).not.toEqual(bytes);
});

test("a share above 1, a negative delay and an unknown direction are refused", () => {
  const { cable } = bench();
  expect(() => cable.drop(100)).toThrow(/from 0 to 1/);
  expect(() => cable.delay(-1)).toThrow(/0 or more/);
  expect(() => cable.cut("up")).toThrow(/"to-board", "to-host" or "both"/);
});
