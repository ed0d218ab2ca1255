// One line of `knuckle stream`'s input. The board's own methods judge the names and numbers in it.
import type { DofValues } from "../../board/poses.js";
import { InputError } from "../../files/input-error.js";
import { didYouMean, quote } from "../../files/words.js";
import type { Tuning } from "../../image/mechanics.js";
import { MAX_LINE_CHARACTERS } from "./read-lines.js";

const PLAIN_COMMANDS = ["stop", "hold", "clear", "enable", "disable"] as const;

export type Request =
  | { readonly command: "targets"; readonly targets: DofValues }
  | { readonly command: "tune"; readonly dof: string; readonly settings: Partial<Tuning> }
  | { readonly command: (typeof PLAIN_COMMANDS)[number] };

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

function parseCommand({ command, ...others }: Record<string, unknown>): Request {
  if (command === "tune") {
    const { dof, ...settings } = others;
    if (typeof dof === "string" && Object.keys(settings).length > 0) return { command, dof, settings };
    throw new InputError('Name the DOF and its settings, as in {"command": "tune", "dof": "DOF", "kp": 2}.');
  }
  const plain = PLAIN_COMMANDS.find((name) => name === command);
  if (plain === undefined) {
    const name = typeof command === "string" ? command : JSON.stringify(command);
    throw new InputError(`There is no command ${quote(name)}. ${didYouMean(name, [...PLAIN_COMMANDS, "tune"])}`);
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
