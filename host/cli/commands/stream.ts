// `knuckle stream`: live targets in and states out, as JSON lines, so that a program in any language can drive a hand.
import type { Command } from "commander";
import type { Bench } from "../../board/connect.js";
import { addBoardOptions, type BoardFlags, isSimulated, openBoard, recordOption } from "../boards.js";
import { describeFailure, EXIT } from "../failure.js";
import { handArgument, type HandFlags, pinchOption, readHand } from "../inputs.js";
import { type Interrupts, withInterrupts } from "../interrupts.js";
import { JsonLines } from "../json-lines.js";
import { examples, positiveNumber } from "../options.js";
import type { Output } from "../output.js";
import { holdOption, part, stopWhenUrged } from "../parting.js";
import { createPilot } from "../stream/pilot.js";
import { readLines } from "../stream/read-lines.js";
import { handLine, reportBoard } from "../stream/reports.js";
import { parseRequest } from "../stream/request.js";
import { reportContacts, simulationOf } from "../stream/scene.js";

interface Flags extends HandFlags, BoardFlags {
  readonly rate: number;
  readonly hold?: boolean;
  readonly contacts?: boolean;
}

const DEFAULT_RATE_HZ = 100;

const FORMAT = `
Lines in:
  {"targets": {"DOF": 0.5}}     some DOFs by name, or a list of all
  {"command": "hold"}           or stop, clear, enable, disable
  {"command": "tune", "dof": "DOF", "kp": 2}
  {"command": "place", "name": "ball", "sphere": 0.03, "xyz": [0, 0.06, 0.04]}
  {"command": "remove", "name": "ball"}      both for a simulated hand

Each line out has a "type": hand, state, contacts, fault, link, done, error or end.`;

async function serve(bench: Bench, lines: JsonLines, signal: AbortSignal): Promise<void> {
  const pilot = createPilot(bench);
  for await (const [line, text] of readLines(process.stdin, signal)) {
    try {
      const request = parseRequest(text);
      await pilot(request);
      if (request.command !== "targets") lines.send({ type: "done", line, command: request.command });
    } catch (error) {
      const failure = describeFailure(error);
      if (failure.code === "internal") throw error;
      lines.send({ type: "error", ...failure, line });
    }
  }
}

async function stream(source: string, flags: Flags, interrupts: Interrupts, output: Output): Promise<void> {
  const hand = await readHand(source, output, flags);
  const bench = await openBoard(hand, { ...flags, realTime: true }, output);
  const { board } = bench;
  const lines = new JsonLines();
  stopWhenUrged(board, interrupts);
  let flushContacts: (() => void) | undefined;
  try {
    const simulation = flags.contacts ? simulationOf(bench, "--contacts") : undefined;
    if (!board.state.fault && !interrupts.first.aborted) await board.enable();
    lines.send(handLine(board, isSimulated(board, flags)));
    reportBoard(board, lines, flags.rate);
    flushContacts = simulation && reportContacts(simulation, lines, flags.rate);
    await serve(bench, lines, AbortSignal.any([interrupts.first, lines.gone]));
  } catch (error) {
    await board.close();
    throw error;
  }
  const end = await part(board, flags, output);
  flushContacts?.();
  if (end.mode === null || end.mode === "fault" || interrupts.first.aborted) {
    output.status = EXIT.negative;
    output.note([board.state.fault?.message, end.message].filter(Boolean).join(" "));
  }
  await lines.end({ type: "end", ...end, dropped: lines.dropped, lostFrames: board.lostFrames });
}

export function define(command: Command, output: Output): void {
  command
    .description(
      "Enables the hand, takes live targets as JSON lines on standard input, and writes states and faults as JSON " +
        "lines on standard output. At the end of input it brakes and exits.",
    )
    .addArgument(handArgument())
    .addOption(pinchOption());
  addBoardOptions(command)
    .option("--rate <hz>", "state lines a second, as far as the link allows", positiveNumber, DEFAULT_RATE_HZ)
    .option("--contacts", "with a simulated hand: also write what it touches")
    .addOption(holdOption())
    .addOption(recordOption())
    .addHelpText("after", FORMAT)
    .addHelpText("after", examples("stream three-finger", "stream hand.urdf --port /dev/ttyUSB0 --rate 50"))
    .action((source: string, flags: Flags) =>
      withInterrupts((interrupts) => stream(source, flags, interrupts, output)),
    );
}
