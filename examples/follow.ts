// Follows a trajectory with the library: npx tsx examples/follow.ts [HAND TRAJECTORY [PORT]]
import { fileURLToPath } from "node:url";
import { connect, loadHand, loadTrajectory } from "knuckle";

const WAVE = fileURLToPath(new URL("../hands/three-finger/wave.csv", import.meta.url));
const [handFile = "three-finger", trajectoryFile = WAVE, port] = process.argv.slice(2);

const hand = await loadHand(handFile);
const trajectory = await loadTrajectory(trajectoryFile, hand);

// Ctrl-C brakes the hand along its path.
const interrupt = new AbortController();
process.on("SIGINT", () => interrupt.abort());

// With no port, a virtual board drives a simulated hand.
const board = await connect(hand, { port });
try {
  await board.enable();
  const run = await board.follow(trajectory, { signal: interrupt.signal });
  if (run.completed)
    console.log(`Completed on the ${board.kind} board, with an RMS error of ${run.rmsError.toFixed(4)}.`);
  for (const fault of run.faults) console.error(fault.message);
  process.exitCode = run.completed ? 0 : 1;
} finally {
  // Brakes, switches the motors off and frees the port.
  await board.close();
}
