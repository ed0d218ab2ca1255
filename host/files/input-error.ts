// The one error for anything a user can mend in their input. The command line exits with status 2 on it.

/** Where in a user's input something is. */
export interface Place {
  readonly file: string;
  readonly line?: number;
}

/** Prefixes a message with its place, as `file:line: message`. */
export function at(place: Place | undefined, message: string): string {
  if (place === undefined) return message;
  return `${place.file}${place.line === undefined ? "" : `:${place.line}`}: ${message}`;
}

/** Bad input. The message names the place, the cause and the way out. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    message: string,
    readonly place?: Place,
  ) {
    super(at(place, message));
  }
}
