// Finds the board at the other end of a transport, past any boot text and noise, or says why there is none.
import { randomInt } from "node:crypto";
import { MESSAGES } from "../../shared/messages.js";
import { IMAGE_VERSION, Message, PROTOCOL_VERSION } from "../../shared/protocol.js";
import { LinkError } from "./errors.js";
import { type Frame, type Head, headOf, payloadOf } from "./frames.js";
import type { Line } from "./line.js";

export type Info = Head<Message.Info>;

const RETRY_SECONDS = 0.1;

/** The low byte is the session's number, which is never 0. */
const newNonce = (): number => randomInt(2 ** 24) * 256 + randomInt(1, 256);

function readInfo({ payload }: Frame): Info | LinkError {
  // Every version of the protocol starts this message with its number.
  const padded = Buffer.concat([payload], Math.max(payload.length, MESSAGES[Message.Info].head.bytes));
  const info = headOf(Message.Info, padded);
  if (info.protocol === PROTOCOL_VERSION && info.imageVersion === IMAGE_VERSION) return info;
  return new LinkError(
    `The board's firmware has protocol ${info.protocol} and hand image ${info.imageVersion}, but this Knuckle has ` +
      `${PROTOCOL_VERSION} and ${IMAGE_VERSION}. Flash the firmware of this version.`,
  );
}

/** Says hello until the board answers. It does not run the clock: the caller does. */
export function greet(line: Line, timeout: number): Promise<Info> {
  const nonce = newNonce();
  const payload = payloadOf(Message.Hello, { protocol: PROTOCOL_VERSION, nonce });
  const deadline = line.clock.now() + timeout;
  let nextTry = line.clock.now();

  return new Promise((resolve, reject) => {
    function finish(outcome: Info | Error): void {
      for (const remove of listeners) remove();
      if (outcome instanceof Error) reject(outcome);
      else resolve(outcome);
    }

    function beat(): void {
      const now = line.clock.now();
      if (now > deadline) finish(line.explainSilence());
      else if (now >= nextTry) {
        nextTry = now + RETRY_SECONDS;
        line.send({ type: Message.Hello, session: 0, sequence: 0, payload }, { afterBreak: true });
      }
    }

    const listeners = [
      line.clock.onBeat(beat),
      line.onClose(finish),
      line.onFrame((frame) => {
        const info = frame.type === Message.Info ? readInfo(frame) : undefined;
        if (info instanceof Error || info?.nonce === nonce) finish(info);
      }),
    ];
    beat();
  });
}
