// A hand as the page needs it for drawing.
import type { GuardModel } from "../guard/guard-model.js";
import { rigidBodies } from "../model/bodies.js";
import type { Hand } from "../model/hand.js";
import { writeHand } from "../recording/stored-hand.js";
import type { Model } from "./protocol.js";

export function modelOf(hand: Hand, { parts }: GuardModel): Model {
  const carriers = rigidBodies(hand).map(({ links }) => links[0].link);
  const shapes = parts.flatMap((part) => part.shapes.map((shape) => ({ ...shape, carrier: carriers[part.body] })));
  return { hand: writeHand(hand), shapes };
}
