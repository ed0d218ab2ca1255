// `knuckle fk`: forward kinematics, in f64.
import type { Command } from "commander";
import * as euler from "../../math/euler.js";
import * as transform from "../../math/transform.js";
import type { Transform } from "../../math/types.js";
import type { Hand } from "../../model/hand.js";
import { jointValues, linkPoses } from "../../model/kinematics.js";
import { degreesOption, handArgument, partialOption, posesOption, readHand, readPoses } from "../inputs.js";
import { examples, jsonOption } from "../options.js";
import type { Output } from "../output.js";
import { fixed, table } from "../text.js";

type Poses = readonly (readonly number[])[];

const HEADINGS = ["link", "x (m)", "y (m)", "z (m)", "roll (rad)", "pitch (rad)", "yaw (rad)"];

function framesOf(hand: Hand, pose: readonly number[]): [link: string, frame: Transform][] {
  return linkPoses(hand, jointValues(hand, pose)).map((frame, link) => [hand.links[link].name, frame]);
}

function* documents(hand: Hand, poses: Poses): Generator<Record<string, Transform>> {
  for (const pose of poses) yield Object.fromEntries(framesOf(hand, pose));
}

function* lines(hand: Hand, poses: Poses): Generator<string> {
  for (const [index, pose] of poses.entries()) {
    const rows = framesOf(hand, pose).map(([name, frame]) => {
      const values = [...transform.translation(frame), ...euler.fromMatrix(transform.rotation(frame), "xyz", "fixed")];
      return [name, ...values.map((value) => fixed(value, 5))];
    });
    if (index > 0) yield "";
    yield `Pose ${index + 1}`;
    yield* table([HEADINGS, ...rows], "lrrrrrr");
  }
}

export function define(command: Command, output: Output): void {
  command
    .description("Gives each link's frame in the root link's. Poses are taken as given, and not clamped.")
    .addArgument(handArgument())
    .addOption(posesOption().makeOptionMandatory())
    .addOption(degreesOption())
    .addOption(partialOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("fk hand.urdf --poses poses.csv", "fk sixteen --poses poses.csv --degrees --json"))
    .action(async (source: string, flags: { poses: string; degrees?: boolean; partial?: boolean }) => {
      const hand = await readHand(source, output);
      const poses = await readPoses(flags.poses, hand, flags, output);
      await output.report({ poses: documents(hand, poses) }, lines(hand, poses));
    });
}
