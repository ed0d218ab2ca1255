// A bench whose motors are mounted at random, as a hand is that has just been built.
import { onTestFinished } from "vitest";
import { openBench } from "../../host/board/connect.js";
import { payloadOf } from "../../host/link/frames.js";
import { seededRandom } from "../../host/math/random.js";
import { Message } from "../../shared/protocol.js";

export async function bench(hand, options = {}) {
  const opened = await openBench(hand, { board: "node", ...options });
  onTestFinished(() => opened.board.close());
  return { ...opened, plant: opened.lockStep.plant, devices: opened.lockStep.devices };
}

/** Each motor gets a direction, a zero among `zeros` and, on an H-bridge, a polarity. */
function remounted(hand, seed, [least, most]) {
  const random = seededRandom(seed);
  const sign = () => (random() < 0.5 ? -1 : 1);
  const motors = hand.wiring.motors.map((motor) => ({
    ...motor,
    direction: sign(),
    zero: least + random() * (most - least),
    ...("polarity" in motor && { polarity: sign() }),
  }));
  return { ...hand, wiring: { ...hand.wiring, motors } };
}

/** The user misses the start pose by up to 0.05, and steadies the hand until the first sweep. */
export async function unknownHand(hand, plan, seed, zeros, options = {}) {
  const random = seededRandom(seed + 1000);
  const start = hand.dofs.map(({ min, max }, dof) =>
    Math.min(Math.max(plan.pose[dof] + 0.1 * (random() - 0.5), min), max),
  );
  const truth = remounted(hand, seed, zeros);
  const rig = await bench(hand, { plantHand: truth, plant: { start, gravity: [0, 0, 0] }, ...options });
  // A counter begins at 0, wherever its DOF is.
  const counted = (motor, dof) => ({ ...motor, zero: (-motor.direction * start[dof]) / motor.scale });
  const motors = truth.wiring.motors.map((motor, dof) => (motor.sensor?.encoder ? counted(motor, dof) : motor));
  return { ...rig, truth: motors, onSweep: () => rig.plant.setGravity(hand.gravity) };
}

/** The most by which the board's position of a DOF differs from the plant's, with the hand held still. */
export async function worstError({ board, plant }) {
  await board.enable();
  await board.wait(0.1);
  const errors = board.state.position.map((position, dof) => Math.abs(position - plant.shaft(dof).position));
  await board.disable();
  return Math.max(...errors);
}

/** Sends creeps as any program may, once each DOF has the most force that a creep is allowed. */
export async function creeping({ board, connection }) {
  const send = (type, head) => connection.command("do that", type, payloadOf(type, head));
  const tune = (dof, gains) =>
    send(Message.Tune, { ...connection.tunings[dof], maxForce: board.hand.dofs[dof].maxForce * 0.599, ...gains, dof });
  for (const dof of board.hand.dofs.keys()) await tune(dof);
  async function creep(head) {
    if (connection.latest.starting) await connection.until(({ starting }) => !starting);
    await send(Message.Creep, { held: 2 ** board.hand.dofs.length - 1, seconds: 2, ...head });
    if (board.state.moving) await board.until(({ moving }) => !moving);
  }
  return { tune, creep };
}
