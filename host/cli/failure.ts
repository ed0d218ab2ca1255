// What an error means to the user: a message with no stack trace, and an exit status.
import { CommanderError } from "commander";
import { InputError, type Place } from "../files/input-error.js";
import { LinkError, RefusedError } from "../link/errors.js";

export const EXIT = { success: 0, negative: 1, badInput: 2 } as const;

export interface Failure extends Partial<Place> {
  readonly code: "usage" | "input" | "link-lost" | "refused" | "internal";
  readonly message: string;
}

export const statusOf = ({ code }: Failure): number =>
  code === "usage" || code === "input" ? EXIT.badInput : EXIT.negative;

function usageMessage({ code, message }: CommanderError): string {
  if (code === "commander.help") return "Name one of the commands.";
  const sentences = message.replace(/^error: /, "").replace(/\.?\n\((Did you mean .*)\)$/, ". $1");
  return `${/[.?]$/.test(sentences) ? sentences : `${sentences}.`} Add --help for the usage.`;
}

export function describeFailure(error: unknown): Failure {
  if (error instanceof CommanderError) return { code: "usage", message: usageMessage(error) };
  if (error instanceof InputError) return { code: "input", message: error.message, ...error.place };
  if (error instanceof LinkError) return { code: "link-lost", message: error.message };
  if (error instanceof RefusedError) return { code: "refused", message: error.message };
  const { message, stack = message } = error instanceof Error ? error : new Error(String(error));
  const hint = "Set KNUCKLE_DEBUG=1 to see where this happened.";
  return { code: "internal", message: process.env.KNUCKLE_DEBUG ? stack : `${message}\n${hint}` };
}
