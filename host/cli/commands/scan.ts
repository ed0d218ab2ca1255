// `knuckle scan`: the servos on a board's bus, against those that the hand file expects.
import type { Command } from "commander";
import { type FoundServo, scanBus } from "../../board/scan.js";
import { InputError } from "../../files/input-error.js";
import { quote } from "../../files/words.js";
import type { Hand } from "../../model/hand.js";
import { BAUD_RATES, dynamixelName } from "../../wiring/servos.js";
import type { ServoWiring } from "../../wiring/wiring.js";
import { addBoardOptions, type BoardFlags, describeBoard, openBoard } from "../boards.js";
import { handArgument, readHand } from "../inputs.js";
import { examples, jsonOption } from "../options.js";
import type { Output } from "../output.js";
import { count, table } from "../text.js";

interface Flags extends BoardFlags {
  readonly all?: boolean;
}

interface Row {
  readonly id: number;
  readonly baud: number;
  readonly model: string | null;
  /** In the servo's own counts, as `zero` is. */
  readonly position: number | null;
  readonly dof: string | null;
  readonly problem: string | null;
}

function problemOf({ baud, reply }: FoundServo, model: string | null, wiring: ServoWiring, dof: number): string | null {
  if (reply === undefined) return "its checksums are bad: look for two servos with this ID";
  if (dof < 0) return null;
  if (baud !== wiring.bus.baud) return `the hand file's baud rate is ${wiring.bus.baud}`;
  const expected = wiring.motors[dof].model;
  if (expected !== undefined && model !== expected) return `the hand file's model is ${expected}`;
  return reply.hasError ? "it reports a hardware error" : null;
}

function rowOf(servo: FoundServo, hand: Hand, wiring: ServoWiring): Row {
  const { id, baud, reply } = servo;
  const dof = wiring.motors.findIndex((motor) => motor.id === id);
  const name = reply && wiring.driver === "dynamixel" ? dynamixelName(reply.model) : undefined;
  const model = reply ? (name ?? String(reply.model)) : null;
  const problem = problemOf(servo, model, wiring, dof);
  return { id, baud, model, position: reply?.position ?? null, dof: hand.dofs[dof]?.name ?? null, problem };
}

function lines(rows: readonly Row[], missing: readonly { id: number; dof: string }[], where: string): string[] {
  const cells = rows.map((row) => Object.values(row).map((value) => String(value ?? "")));
  return [
    `Found ${count(rows.length, "servo")} on ${where}.`,
    ...(rows.length > 0 ? table([["ID", "baud", "model", "position", "DOF", ""], ...cells], "rrlr") : []),
    ...missing.map(({ id, dof }) => `Servo ${id}, for DOF ${quote(dof)}, does not answer at any baud rate.`),
  ];
}

async function scan(source: string, flags: Flags, output: Output): Promise<void> {
  const hand = await readHand(source, output);
  const { wiring } = hand;
  if (wiring === undefined || wiring.driver === "h-bridge") {
    const remedy = 'Give a hand file whose "wiring" has the driver "dynamixel" or "feetech".';
    throw new InputError(`this hand has no servo bus. ${remedy}`, { file: hand.file });
  }
  if (flags.simulate) throw new InputError("A board with --simulate has no bus to scan. Leave that out, or --port.");

  const { board, connection } = await openBoard(hand, flags, output);
  const found: FoundServo[] = [];
  const isMissing = ({ id }: { id: number }): boolean => !found.some((servo) => servo.id === id);
  try {
    for (const baud of new Set([wiring.bus.baud, ...BAUD_RATES[wiring.driver]])) {
      output.note(`Scanning at ${baud} baud`);
      found.push(...(await scanBus(connection, baud)));
      if (!flags.all && !wiring.motors.some(isMissing)) break;
    }
  } finally {
    await board.close();
  }
  const servos = found.map((servo) => rowOf(servo, hand, wiring));
  const missing = wiring.motors.map(({ id }, dof) => ({ id, dof: hand.dofs[dof].name })).filter(isMissing);
  const ok = missing.length === 0 && servos.every(({ problem }) => problem === null);
  await output.report({ board: board.kind, servos, missing }, lines(servos, missing, describeBoard(board, flags)), {
    ok,
  });
}

export function define(command: Command, output: Output): void {
  addBoardOptions(command)
    .description(
      "Lists the servos on the bus that the hand file describes, and says which are missing or set up otherwise. " +
        "It tries the other baud rates while any is missing. Nothing moves.",
    )
    .addArgument(handArgument())
    .option("--all", "try every baud rate, even when no servo is missing")
    .addOption(jsonOption())
    .addHelpText(
      "after",
      examples("scan leap.yaml --port /dev/ttyUSB0", "scan leap.yaml --port /dev/ttyUSB0 --all --json"),
    )
    .action((source: string, flags: Flags) => scan(source, flags, output));
}
