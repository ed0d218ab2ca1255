// The contact campaign. Each bench has some runs, each of which starts where the last has ended.
import { detectorOf } from "../../host/board/tracking.js";
import { seededRandom } from "../../host/math/random.js";
import { runOnce } from "./campaign-run.js";

export const RUNS_PER_BENCH = 10;

/** With no weight until the motors are on, since servos take a while to start and limp fingers fall on each other. */
export const optionsFor = ({ hand, plantHand }) => ({ hand, plantHand, enable: false, plant: { gravity: [0, 0, 0] } });

/** Watches every link in every tick, to the end of the last run. */
export async function runBench(rig, index, runs = RUNS_PER_BENCH) {
  const { hand, plant } = rig;
  const links = new Set(hand.links.map(({ name }) => name));
  const seen = { runs: [], contacts: [], leastGap: 0.003 };
  let stage;
  rig.onTick(({ tick }) => {
    if (tick % Math.ceil(hand.rateHz / 250) === 0) {
      const nearest = detectorOf(hand).leastDistance(plant.jointValues(), { below: seen.leastGap });
      if (nearest) Object.assign(seen, { leastGap: nearest.distance, nearest: `${stage}, tick ${tick}: ${nearest.pair.join(" and ")}` });
    }
    if (!plant.touchesItself() || seen.contacts.at(-1)?.stage === stage) return;
    const { a, b } = plant.contacts().find(({ a, b }) => links.has(a) && links.has(b));
    seen.contacts.push({ stage, tick, pair: [a, b] });
  });
  await rig.board.enable();
  plant.setGravity(hand.gravity);
  for (let run = 0; run < runs; run++) {
    const random = seededRandom(1000 * (index + 1) + run);
    seen.runs.push(await runOnce(rig, random, (text) => (stage = `run ${run}, ${text}`)));
  }
  return seen;
}
