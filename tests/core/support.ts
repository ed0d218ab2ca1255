// The firmware on a hand that follows its set points perfectly, seen at every tick.
import { compileHand } from "../../host/image/compile.js";
import { decodeFrame, encodeFrame, FrameSplitter, headOf, payloadOf } from "../../host/link/frames.js";
import { readTelemetry } from "../../host/link/telemetry.js";
import { restPose } from "../../host/model/kinematics.js";
import { CoreProbe } from "../../host/virtual/core-probe.js";
import { Result } from "../../shared/codes.js";
import { COMMAND_WINDOW, Message, PROTOCOL_VERSION } from "../../shared/protocol.js";
import { directBoard } from "../link/direct-board.js";

export const probeOf = (hand) => CoreProbe.open(compileHand(hand));

export async function idealBoard(hand) {
  const compiled = compileHand(hand);
  const { exchange } = await directBoard();
  const splitter = new FrameSplitter();
  let commands = 0;
  let ticks = 0;
  let position = restPose(hand);

  const send = (type, sequence, head = {}, items = []) =>
    splitter
      .split(exchange(encodeFrame({ type, session: 1, sequence, payload: payloadOf(type, head, items) })))
      .flatMap((piece) => decodeFrame(piece) ?? []);

  function command(type, head, items) {
    const [ack] = send(type, commands, head, items);
    return headOf(Message.Ack, ack.payload).results[commands++ % COMMAND_WINDOW];
  }

  function tick() {
    if (ticks % 10 === 0) send(Message.Heartbeat, 0);
    const readings = position.map((value) => ({ value }));
    const frames = send(Message.Sensors, ++ticks & 0xffff, { switches: 0, ticks: 1, flags: 0 }, readings);
    const telemetry = readTelemetry(compiled, frames.find(({ type }) => type === Message.Telemetry).payload);
    position = telemetry.state.setPoint;
    return telemetry;
  }

  /** `knot` is `[position, velocity]` for each DOF. */
  function segment(index, duration, knot, flags = 0) {
    const items = knot.map(([position, velocity]) => ({ position, velocity }));
    return command(Message.Segment, { index, duration, path: 1, flags }, items);
  }

  /** Every tick until the hand is at rest. */
  function runOut() {
    const trace = [tick()];
    while (trace.at(-1).state.moving) if (trace.push(tick()) > 100_000) throw new Error("The hand never came to rest.");
    return trace;
  }

  send(Message.Hello, 0, { protocol: PROTOCOL_VERSION, nonce: 1 });
  const words = Array.from(new Uint32Array(compiled.image.buffer), (word) => ({ word }));
  for (let at = 0; at < words.length; at += 64)
    command(Message.ImageChunk, { offset: at * 4 }, words.slice(at, at + 64));
  command(Message.LoadImage, { length: compiled.image.length });
  command(Message.Subscribe, { everyTicks: 1 });
  tick();
  if (command(Message.Enable) !== Result.Ok) throw new Error("The board would not enable.");
  return { command, segment, tick, runOut };
}
