// An episode is a fresh board and a seed, which settles all that is done to it.
import { Script, createContext } from "node:vm";
import { encodeFrame } from "../../host/link/frames.js";
import { Result } from "../../shared/codes.js";
import { MESSAGES } from "../../shared/messages.js";
import { Message } from "../../shared/protocol.js";
import { directBoard } from "../link/direct-board.js";
import { Dice } from "./dice.js";
import { BUILT_IN_IMAGES, INVENTED_IMAGES, mutateImage } from "./images.js";
import { Operator } from "./operator.js";
import { newTally, Subject } from "./subject.js";

export const FRAMES_AN_EPISODE = 2000;
export const IMAGES_AN_EPISODE = 25;
const FRAMES_A_TICK = 8;
const TICKS_AN_IMAGE = 60;
/** An episode takes a few hundredths of a second. */
const HANG_MS = 30_000;

const weighing = (weight, types) => types.map((type) => [type, weight]);
const WEIGHTS = new Map([
  ...weighing(150, [Message.Segment, Message.Target, Message.Force, Message.Grasp, Message.Tune]),
  ...weighing(15, [Message.GetHistory, Message.GetJoints, Message.Enable, Message.ClearFault, Message.StartTargets]),
  ...weighing(8, [Message.Sensors]),
  ...weighing(1, [Message.Hello, Message.Stop, Message.Disable, Message.Hold, Message.ClearPath]),
]);
/** Every message there is. Those that end a motion are rare, or the board would seldom be moving. */
const TYPES = Object.keys(MESSAGES).map((type) => [WEIGHTS.get(Number(type)) ?? 3, Number(type)]);

function changePayload(dice, { type, payload: original }) {
  const { head, item } = MESSAGES[type];
  const payload = Buffer.from(original);
  const items = item ? (payload.length - head.bytes) / item.bytes : 0;
  if (items > 0 && dice.chance(0.6)) {
    const places = dice.chance(0.2) ? Array.from({ length: items }, (_, index) => index) : [dice.below(items)];
    const starts = places.map((index) => head.bytes + index * item.bytes);
    dice.changeField(payload, item, starts);
  } else if (head.bytes > 0) dice.changeField(payload, head, [0]);
  return payload;
}

const FRAME_CHANGES = [
  [70, (dice, frame) => ({ payload: changePayload(dice, frame) })],
  [20, (dice, { payload }) => ({ payload: dice.damage(payload) })],
  [3, (dice) => ({ type: dice.below(dice.pick([100, 256])) })],
  [2, (dice, { session }) => ({ session: dice.change("u8")(session) & 0xff })],
  [5, (dice, { sequence }) => ({ sequence: dice.change("u16")(sequence) & 0xffff })],
];

function mutateFrame(dice, frame) {
  const changed = { ...frame, ...dice.weighted(FRAME_CHANGES)(dice, frame) };
  const sameHeader = ["type", "session", "sequence"].every((key) => changed[key] === frame[key]);
  return sameHeader && Buffer.compare(changed.payload, frame.payload) === 0 ? mutateFrame(dice, frame) : changed;
}

/** One frame in five is damaged on the wire. The rest have a right CRC. */
export function frameEpisode(operator, tally) {
  const { dice, subject } = operator;
  let image;
  do image = dice.pick(dice.chance(0.3) ? BUILT_IN_IMAGES : INVENTED_IMAGES);
  while (operator.load(image) !== Result.Ok);
  for (let count = 1; count <= FRAMES_AN_EPISODE; count++) {
    const frame = operator.frameOf(dice.chance(0.3) ? operator.activity : dice.weighted(TYPES));
    if (dice.chance(0.2)) subject.sendBytes(Buffer.concat([dice.damage(encodeFrame(frame)), Uint8Array.of(0)]));
    else operator.deliver(mutateFrame(dice, frame));
    tally.frames++;
    if (count % FRAMES_A_TICK !== 0) continue;
    if (subject.hand === undefined) operator.load(image);
    if (dice.chance(0.1)) operator.subscribe();
    operator.step();
    operator.tick();
  }
}

/** Each image that the board accepts is enabled and driven. */
export function imageEpisode(operator, tally) {
  const { dice } = operator;
  for (let count = 0; count < IMAGES_AN_EPISODE; count++) {
    const { image, changes } = mutateImage(dice, dice.pick(dice.chance(0.25) ? BUILT_IN_IMAGES : INVENTED_IMAGES));
    tally.images++;
    tally.lastChanges = changes;
    if (operator.load(image) !== Result.Ok) continue;
    tally.accepted++;
    for (let tick = 0; tick < TICKS_AN_IMAGE; tick++) {
      if (tick % 3 === 0) operator.step();
      operator.tick();
    }
    for (const query of [Message.GetJoints, Message.GetHistory]) operator.deliver(operator.frameOf(query));
  }
}

/** A script's timeout is the one thing that can end a loop inside WebAssembly. */
const guarded = new Script("work()");
const context = createContext();

/** Runs an episode for each seed, and returns what they came to. `onTranscript` gets all that each board was sent. */
export async function runEpisodes(episode, { from = 0, count, onTranscript = undefined, newBoard = directBoard }) {
  const tally = { ...newTally(), frames: 0, images: 0, accepted: 0, lastChanges: [] };
  for (let seed = from; seed < from + count; seed++) {
    const subject = new Subject(await newBoard(), tally);
    if (onTranscript) subject.transcript = [];
    context.work = () => episode(new Operator(subject, new Dice(seed)), tally);
    try {
      guarded.runInContext(context, { timeout: HANG_MS });
    } catch (cause) {
      throw new Error(`${episode.name}, seed ${seed} [${tally.lastChanges}]: ${cause.message}`, { cause });
    }
    await onTranscript?.(subject.transcript);
  }
  return tally;
}
