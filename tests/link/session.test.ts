// The host's session against the real firmware, over a link that misbehaves.
import { describe, expect, test } from "vitest";
import { compileHand } from "../../host/image/compile.js";
import { during } from "../../host/link/clock.js";
import { LinkError, RefusedError } from "../../host/link/errors.js";
import { headOf, payloadOf } from "../../host/link/frames.js";
import { greet } from "../../host/link/handshake.js";
import { Line } from "../../host/link/line.js";
import { Session } from "../../host/link/session.js";
import { TransportEvents } from "../../host/link/transport.js";
import { Result } from "../../shared/codes.js";
import { MESSAGES } from "../../shared/messages.js";
import { Message, SegmentFlag } from "../../shared/protocol.js";
import { Dice } from "../fuzz/dice.js";
import { directBoard } from "./direct-board.js";
import { lever, losing, manualClock, tamperedBench } from "./support.js";

const hand = await lever();

const segment = (index, flags = 0) =>
  payloadOf(Message.Segment, { index, duration: 0.05, path: 1, flags }, [{ position: index / 100, velocity: 0 }]);

/** Loses, repeats and delays frames, so that they also come out of order. */
const unruly = (dice, share) => (frame) =>
  Array.from(
    {
      length: dice.weighted([
        [share, 0],
        [1 - 2 * share, 1],
        [share, 3],
      ]),
    },
    () => ({
      ...frame,
      delay: dice.chance(share) ? dice.between(0, 0.1) : 0,
    }),
  );

describe("commands", () => {
  test.each([1, 2, 3])("are acted on once and in order under loss, duplication and delay (seed %i)", async (seed) => {
    const { board, link, session, connection } = await tamperedBench(hand);
    await board.enable();
    link.toBoard = unruly(new Dice(seed), 0.15);
    link.toHost = unruly(new Dice(-seed), 0.15);
    // The board takes only a path's next segment, so one that it saw twice or early would be refused. So is each -1.
    const indices = Array.from({ length: 60 }, (_, index) => (index % 7 === 3 ? [-1, index] : index)).flat();
    const results = indices.map((index) => session.command(Message.Segment, segment(index)));
    expect(await during(connection.clock, Promise.all(results))).toEqual(
      indices.map((index) => (index < 0 ? Result.BadValue : Result.Ok)),
    );
    expect(link.sent.filter(({ type }) => type === Message.Segment).length).toBeGreaterThan(indices.length);
  });

  test("go on past sequence number 65,535, with losses there", async () => {
    const [board, clock, events] = [await directBoard(), manualClock(), new TransportEvents()];
    const written = [];
    const line = new Line({ write: (bytes) => written.push(bytes), ...events }, clock, { name: "", baudRate: 921_600 });
    const dice = new Dice(4);
    let loss = 0;
    function turn() {
      for (const bytes of written.splice(0)) {
        const answer = dice.chance(loss) ? undefined : board.exchange(bytes);
        if (answer && !dice.chance(loss)) events.emitData(answer);
      }
      clock.advance(0.004);
    }
    const info = greet(line, 1);
    turn();
    const session = new Session(line, (await info).nonce, compileHand(hand));

    const KINDS = [
      [Message.Hold, Result.Ok],
      [Message.Enable, Result.WrongState],
      [63, Result.UnknownCommand],
    ];
    let wrong = 0;
    for (let first = 0; first < 66_000; first += 100) {
      loss = first > 65_000 ? 0.2 : 0;
      const kinds = Array.from({ length: 100 }, () => dice.pick(KINDS));
      const results = Promise.all(kinds.map(([type]) => session.command(type)));
      while (session.unanswered > 0) turn();
      wrong += (await results).filter((result, index) => result !== kinds[index][1]).length;
    }
    expect([wrong, session.nextCommand]).toEqual([0, 66_000 - 65_536]);
  });

  test("of a session that a reset ended are never sent again", async () => {
    const { board, link, virtual } = await tamperedBench(hand);
    link.toBoard = losing(Message.Enable, Infinity);
    const enabling = board.enable().catch((error) => error);
    await board.wait(0.01);
    await virtual.reset();
    expect(await enabling).toBeInstanceOf(LinkError);
    expect((await enabling).message).toMatch(/was reset/);
    link.toBoard = (frame) => [frame];
    await board.wait(0.5);
    expect([board.linked, board.state.mode]).toEqual([true, "disabled"]);
  });
});

describe("a stop", () => {
  test("overtakes the commands that wait, which then move nothing", async () => {
    const { board, link, session, connection } = await tamperedBench(hand, { baudRate: 115_200 });
    await board.enable();
    const { tick } = board.state;
    const results = Array.from({ length: 40 }, (_, index) =>
      session.command(Message.Segment, segment(index, index > 5 ? SegmentFlag.Start : 0)),
    );
    await board.stop();
    const before = link.sent.findIndex(({ type }) => type === Message.Stop);
    expect(link.sent.slice(0, before).filter(({ type }) => type === Message.Segment).length).toBeLessThanOrEqual(2);
    // Two segments and the stop are 70 bytes, which take 6.1 ms.
    expect(board.state.fault.tick - tick).toBeLessThanOrEqual(9);
    expect((await during(connection.clock, Promise.all(results))).slice(2)).toEqual(Array(38).fill(Result.WrongState));
    expect(board.state.setPoint).toEqual([0]);
  });

  test("is not undone by a ClearFault that it overtook", async () => {
    const { board, link } = await tamperedBench(hand);
    await board.stop();
    link.toBoard = losing(Message.ClearFault, 1);
    const resuming = board
      .clearFault()
      .then(() => board.enable())
      .catch((error) => error);
    await board.wait(0.02);
    await board.stop();
    expect(await resuming).toBeInstanceOf(RefusedError);
    expect(board.state).toMatchObject({ mode: "fault", motorsOn: false });
    await board.clearFault();
    expect(board.state.mode).toBe("disabled");
  });
});

test("a late ClearFault does not clear a later fault", async () => {
  const { board, link, session, connection } = await tamperedBench(hand);
  await board.stop();
  const stale = payloadOf(Message.ClearFault, { serial: connection.latest.head.faultSerial });
  link.toBoard = (frame) => (frame.type === Message.ClearFault ? [frame, { ...frame, delay: 0.1 }] : [frame]);
  await board.clearFault();
  await board.stop();
  expect(await during(connection.clock, session.command(Message.ClearFault, stale))).toBe(Result.BadValue);
  await board.wait(0.2);
  expect(board.state.fault.code).toBe("stop-command");
});

test("lost telemetry is counted exactly, and none is made up, repeated or out of order", async () => {
  const { board, link } = await tamperedBench(hand);
  const dice = new Dice(5);
  const delivered = [];
  let dropped = 0;
  link.toHost = (frame) => {
    if (frame.type !== Message.Telemetry) return [frame];
    if (delivered.length < 200 && dice.chance(0.3)) return (dropped++, []);
    delivered.push(headOf(Message.Telemetry, frame.payload).tick);
    return dice.chance(0.2) ? [frame, frame, { ...frame, delay: 0.02 }] : [frame];
  };
  const seen = [];
  board.onState(({ tick }) => seen.push(tick));
  await board.until(() => seen.length > 200);
  expect(dropped).toBeGreaterThan(50);
  expect(board.lostFrames).toBe(dropped);
  expect(seen).toEqual(delivered);
});

test("lost telemetry is counted exactly where its sequence number wraps", async () => {
  const { board, link } = await tamperedBench(hand);
  let skipped = 0;
  // Each frame leaps ahead, as if 19,999 had been lost before it.
  link.toHost = (frame) =>
    frame.type === Message.Telemetry
      ? [{ ...frame, sequence: (frame.sequence + (skipped += 19_999)) & 0xffff }]
      : [frame];
  await board.until(() => skipped > 200_000);
  expect(board.lostFrames).toBe(skipped);
});

describe("a malformed frame with a right CRC", () => {
  test("of any type or length is passed over, and the work goes on", async () => {
    const { board, link } = await tamperedBench(hand);
    const dice = new Dice(6);
    link.toHost = (frame) => {
      const type = dice.pick([Message.Telemetry, Message.History, Message.Joints, Message.Ack, dice.below(256)]);
      const tooShort = dice.below(MESSAGES[frame.type].head.bytes);
      const others =
        type === Message.Ack ? [] : [{ ...frame, type, payload: dice.bytes(dice.pick([0, 1, 4, 7, 100, 696])) }];
      return [...others, { ...frame, payload: frame.payload.subarray(0, tooShort) }, frame];
    };
    await board.enable();
    expect((await board.moveTo([0.3])).completed).toBe(true);
    expect((await board.joints())[0].value).toBeCloseTo(0.3, 2);
    await board.stop();
    const history = await board.history();
    expect(history.map(({ position }) => position.length)).toEqual(history.map(() => 1));
    expect(history.length).toBeGreaterThan(100);
    expect([board.lostFrames, board.linked]).toEqual([0, true]);
  });

  test("with any value in any field throws nothing in the host", async () => {
    const { board, link } = await tamperedBench(hand);
    const dice = new Dice(7);
    const states = [];
    const losses = [];
    board.onState((state) => states.push(state));
    board.onLinkLost((error) => losses.push(error));
    link.toHost = (frame) =>
      Array.from({ length: 40 }, (_, index) => {
        const payload = Buffer.from(frame.payload);
        payload[MESSAGES[Message.Telemetry].head.slots.find(({ name }) => name === "fault").offset] = dice.below(16);
        for (let count = 0; count < 3; count++) dice.changeField(payload, MESSAGES[Message.Telemetry].head, [0]);
        return { ...frame, payload, sequence: (frame.sequence * 40 + index) & 0xffff };
      });
    await board.wait(1);
    expect(losses).toEqual([]);
    expect(states.length).toBeGreaterThan(2000);
    expect(states.filter(({ mode, closest }) => mode === undefined || closest?.pair.includes(undefined))).toEqual([]);
    link.toHost = () => [];
  });

  test("in place of every report ends in a lost link, and not in a wait without end", async () => {
    const { board, link } = await tamperedBench(hand);
    link.toHost = (frame) => [{ ...frame, payload: frame.payload.subarray(4) }];
    await expect(board.until(() => true)).rejects.toThrow(/stopped answering/);
  });
});
