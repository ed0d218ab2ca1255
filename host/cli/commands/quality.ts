// `knuckle quality`: force closure, epsilon and volume of a grasp's wrench spaces.
import { type Command, InvalidArgumentError } from "commander";
import { brief } from "../../files/words.js";
import { loadGrasp } from "../../grasp/files/grasp.js";
import { graspQuality, type Quality } from "../../grasp/wrench/space.js";
import { SPACE_KINDS, type SpaceKind } from "../../grasp/wrench/wrenches.js";
import { examples, jsonOption } from "../options.js";
import type { Output } from "../output.js";
import { table } from "../text.js";

const TITLES: Readonly<Record<SpaceKind, string>> = { l1: "L1", lInf: "L-infinity" };
const HEADINGS = ["space", "force closure", "epsilon", "volume"];

function spaceKind(text: string): SpaceKind {
  const kind = SPACE_KINDS.find((name) => name.toLowerCase() === text.toLowerCase());
  if (kind === undefined) throw new InvalidArgumentError("Give l1 or linf.");
  return kind;
}

function row(space: SpaceKind, { forceClosure, epsilon, volume }: Quality): string[] {
  return [TITLES[space], forceClosure ? "yes" : "no", brief(epsilon), volume === null ? "unknown" : brief(volume)];
}

async function judge(file: string, space: SpaceKind | undefined, output: Output): Promise<void> {
  const qualities = graspQuality(await loadGrasp(file), space && [space]);
  const found = Object.entries(qualities) as [SpaceKind, Quality][];
  output.warn(found.flatMap(([, { reason }]) => reason ?? []));
  await output.report(qualities, table([HEADINGS, ...found.map((entry) => row(...entry))], "llrr"));
}

export function define(command: Command, output: Output): void {
  command
    .description("Gives the force closure, epsilon and volume of a grasp's L1 and L-infinity wrench spaces.")
    .argument("<grasp>", "a JSON or YAML file with contacts, centerOfMass and torqueRadius")
    .option("--space <l1|linf>", "only this space", spaceKind)
    .addOption(jsonOption())
    .addHelpText("after", examples("quality grasp.json", "quality grasp.json --space l1 --json"))
    .action((file: string, { space }: { space?: SpaceKind }) => judge(file, space, output));
}
