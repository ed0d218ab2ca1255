// A small hand, and a link on which a test decides the fate of each frame.
import { onTestFinished } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { decodeFrame, encodeFrame, FrameSplitter } from "../../host/link/frames.js";
import { TransportEvents } from "../../host/link/transport.js";
import { loadHand } from "../../host/model/load.js";
import { save } from "../files/support.js";

const URDF = `<robot name="lever"><link name="base"/>
<link name="bar"><collision><geometry><box size="0.05 0.01 0.01"/></geometry></collision></link>
<joint name="pivot" type="revolute"><parent link="base"/><child link="bar"/><axis xyz="0 0 1"/>
<limit lower="-1" upper="1" effort="1" velocity="3"/></joint></robot>`;

/** One DOF, named "pivot". `keys` are those of a hand file. */
export const lever = (keys = {}) =>
  loadHand(save({ "lever.json": JSON.stringify({ version: 1, urdf: "lever.urdf", ...keys }), "lever.urdf": URDF }));

/** The frames in some bytes, without whatever is no frame. */
export const framesIn = (bytes, splitter = new FrameSplitter()) =>
  splitter.split(bytes).flatMap((piece) => decodeFrame(piece) ?? []);

/**
 * `link.toBoard` and `link.toHost` take each frame, and return those that go on in its place. One with a `delay` comes
 * that many seconds late, and may be overtaken. `link.sent` lists what the host has sent.
 */
export async function tamperedBench(hand, options = {}) {
  const link = { toBoard: (frame) => [frame], toHost: (frame) => [frame], sent: [] };

  function intercept(transport, clock) {
    const events = new TransportEvents();
    let late = [];
    function carrier(direction, deliver) {
      const splitter = new FrameSplitter();
      return (bytes) => {
        for (const original of framesIn(bytes, splitter)) {
          if (direction === "toBoard") link.sent.push(original);
          for (const { delay, ...frame } of link[direction](original)) {
            const arrive = () => deliver(encodeFrame(frame));
            if (delay) late.push({ due: clock.now() + delay, arrive });
            else arrive();
          }
        }
      };
    }
    clock.onBeat(() => {
      const due = late.filter((entry) => entry.due <= clock.now());
      late = late.filter((entry) => !due.includes(entry));
      for (const { arrive } of due) arrive();
    });
    transport.onData(carrier("toHost", (bytes) => events.emitData(bytes)));
    const write = carrier("toBoard", (bytes) => transport.write(bytes));
    return { write, onData: events.onData, onClose: transport.onClose, close: () => transport.close() };
  }

  const bench = await openBench(hand, { board: "node", intercept, ...options });
  onTestFinished(() => bench.board.close());
  return { ...bench, link, session: await bench.connection.ready() };
}

/** A rule for a link that loses the first `count` frames of a type. */
export const losing = (type, count) => (frame) => (frame.type === type && count-- > 0 ? [] : [frame]);

/** A clock that moves only when told to. */
export function manualClock() {
  const beats = new Set();
  let now = 0;
  return {
    now: () => now,
    onBeat: (listener) => (beats.add(listener), () => beats.delete(listener)),
    demand: () => () => undefined,
    advance(seconds) {
      now += seconds;
      for (const beat of [...beats]) beat();
    },
  };
}
