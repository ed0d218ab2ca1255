// The demo's stages in words, with the measurements that show each.
import { fixed } from "../text.js";
import type { Finger, Stage, Story } from "./story.js";

type Figures = (value: (finger: Finger, index: number) => number) => string;

const INDENT = " ".repeat(10);

/** A headline, and the lines under it. `each` gives a figure for each finger at that stage. */
const WORDS: Readonly<Record<Stage, (each: Figures, released: readonly Finger[]) => string[]>> = {
  "inner-contact": (each) => [
    "The inner links stop on the cylinder.",
    `physics  inner joints at ${each(({ plant }) => plant.inner)} rad`,
  ],
  "clutch-released": (each) => [
    "Their clutches let go, and the motors keep turning.",
    `physics  motors at ${each(({ motor }) => motor)} rad`,
  ],
  "release-inferred": (each) => [
    "The board, which senses only its motors, works that out.",
    `board    inner joints stuck at ${each(({ board }) => board.inner)} rad`,
  ],
  "tip-contact": (each, released) => [
    `The tips wrap round a further ${each(({ plant }, index) => plant.outer - released[index].plant.outer)} rad, and touch.`,
    `physics  inner ${each(({ plant }) => plant.inner)}, outer ${each(({ plant }) => plant.outer)} rad`,
    `board    inner ${each(({ board }) => board.inner)}, outer ${each(({ board }) => board.outer)} rad`,
  ],
  "clutch-engaged": (each) => [
    "The tips have unwound, and the clutches re-engage.",
    `physics  motors at ${each(({ motor }) => motor)} rad`,
  ],
  open: () => ["The hand is open again."],
};

export const headline = (time: number, words: string): string => `${time.toFixed(2).padStart(6)} s  ${words}`;

export function narrate(story: Story, stage: Stage): string[] {
  const fingers = story[stage] ?? [];
  const each: Figures = (value) => fingers.map((finger, index) => fixed(value(finger, index), 2)).join(" ");
  const [words, ...details] = WORDS[stage](each, story["clutch-released"] ?? []);
  return [
    headline(Math.max(...fingers.map(({ time }) => time)), words),
    ...details.map((line) => `${INDENT}  ${line}`),
  ];
}
