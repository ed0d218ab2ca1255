// One line of `knuckle stream`'s input. The board's own methods judge the names and numbers in it.
import type { DofValues } from "../../board/poses.js";
import { InputError } from "../../files/input-error.js";
import { didYouMean, quote } from "../../files/words.js";
import type { Tuning } from "../../image/mechanics.js";
import type { Vec3 } from "../../math/types.js";
import { MAX_LINE_CHARACTERS } from "./read-lines.js";

const PLAIN_COMMANDS = ["stop", "hold", "clear", "enable", "disable"] as const;

export type SceneRequest =
  | { readonly command: "place"; readonly name: string; readonly sphere: number; readonly xyz: Vec3 }
  | { readonly command: "remove"; readonly name: string };

export type Request =
  | SceneRequest
  | { readonly command: "targets"; readonly targets: DofValues }
  | { readonly command: "tune"; readonly dof: string; readonly settings: Partial<Tuning> }
  | { readonly command: (typeof PLAIN_COMMANDS)[number] };

/** In metres. A ball outside these is a mistake, such as millimetres. */
const LEAST_RADIUS = 0.001;
const REACH = 1;

const FORMS = 'Send {"targets": {"DOF": 0.5}} or {"command": "hold"}, one to a line.';

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

function parseJson(text: string): unknown {
  if (text.length > MAX_LINE_CHARACTERS) {
    throw new InputError(`The line is longer than ${MAX_LINE_CHARACTERS} characters. ${FORMS}`);
  }
  try {
    return JSON.parse(text.trim());
  } catch {
    const remedy = /\b(NaN|Infinity)\b/.test(text) ? "Give only finite numbers." : FORMS;
    throw new InputError(`${quote(text.trim())} is not JSON. ${remedy}`);
  }
}

function refuseOthers(others: object, known: readonly string[]): void {
  const key = Object.keys(others).at(0);
  if (key !== undefined) throw new InputError(`There is no key ${quote(key)} here. ${didYouMean(key, known)}`);
}

const isInReach = (metres: number): boolean => Math.abs(metres) <= REACH;

const isPoint = (value: unknown): value is Vec3 =>
  Array.isArray(value) && value.length === 3 && value.every((part) => typeof part === "number" && isInReach(part));

function parsePlace({ name, sphere, xyz, ...others }: Record<string, unknown>): SceneRequest {
  refuseOthers(others, ["name", "sphere", "xyz"]);
  const isRadius = typeof sphere === "number" && sphere >= LEAST_RADIUS && isInReach(sphere);
  if (typeof name === "string" && isRadius && isPoint(xyz)) return { command: "place", name, sphere, xyz };
  throw new InputError(
    `Give the ball's name, radius and centre, in metres. The radius is ${LEAST_RADIUS} or more, and no number is ` +
      `over ${REACH}, as in {"command": "place", "name": "ball", "sphere": 0.03, "xyz": [0, 0.06, 0.04]}.`,
  );
}

function parseRemove({ name, ...others }: Record<string, unknown>): SceneRequest {
  refuseOthers(others, ["name"]);
  if (typeof name === "string") return { command: "remove", name };
  throw new InputError('Name what was placed, as in {"command": "remove", "name": "ball"}.');
}

function parseCommand({ command, ...others }: Record<string, unknown>): Request {
  if (command === "place") return parsePlace(others);
  if (command === "remove") return parseRemove(others);
  if (command === "tune") {
    const { dof, ...settings } = others;
    if (typeof dof === "string" && Object.keys(settings).length > 0) return { command, dof, settings };
    throw new InputError('Name the DOF and its settings, as in {"command": "tune", "dof": "DOF", "kp": 2}.');
  }
  const plain = PLAIN_COMMANDS.find((name) => name === command);
  if (plain === undefined) {
    const name = typeof command === "string" ? command : JSON.stringify(command);
    const known = [...PLAIN_COMMANDS, "tune", "place", "remove"];
    throw new InputError(`There is no command ${quote(name)}. ${didYouMean(name, known)}`);
  }
  refuseOthers(others, ["command"]);
  return { command: plain };
}

export function parseRequest(text: string): Request {
  const value = parseJson(text);
  if (!isRecord(value)) throw new InputError(`The line is not a JSON object. ${FORMS}`);
  if ("command" in value) return parseCommand(value);
  const { targets, ...others } = value;
  refuseOthers(others, ["targets", "command"]);
  if (isRecord(targets) || Array.isArray(targets)) return { command: "targets", targets: targets as DofValues };
  throw new InputError(`"targets" must be a list with a value for each DOF, or an object by name. ${FORMS}`);
}
