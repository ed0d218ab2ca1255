// Position sensors: whole steps, and one turn only on an axis with no ends.
import { TURN } from "../math/scalar.js";
import type { Hand } from "../model/hand.js";
import { isContinuous } from "../trajectory/range.js";

export interface Encoder {
  /** 0 for a perfect sensor. */
  readonly step: number;
  readonly wraps: boolean;
}

/** One for each DOF, and one for each of `hand.joints`, which resolves the same motion as its motor's. */
export function encodersOf(hand: Hand): { motors: Encoder[]; joints: Encoder[] } {
  const joints = hand.joints.map((joint) => ({ step: 0, wraps: joint.type === "continuous" }));
  for (const dof of hand.dofs) {
    for (const { joint, share } of dof.joints) joints[joint].step = dof.motor.encoderStep * Math.abs(share);
  }
  const motors = hand.dofs.map((dof) => ({ step: dof.motor.encoderStep, wraps: isContinuous(dof) }));
  return { motors, joints };
}

export function readEncoder({ step, wraps }: Encoder, position: number): number {
  const reading = step > 0 ? Math.round(position / step) * step : position;
  return wraps ? reading - TURN * Math.floor(reading / TURN + 0.5) : reading;
}
