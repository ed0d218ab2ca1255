// The hand and the objects round it, in one simulation. A compiled MuJoCo scene cannot gain or lose a body, so placing
// or removing an object compiles a new one and carries the state over.
import type { MainModule } from "@mujoco/mujoco";
import { InputError } from "../files/input-error.js";
import { indexOfName, quote } from "../files/words.js";
import type { Transform, Vec3 } from "../math/types.js";
import * as vec3 from "../math/vec3.js";
import type { Hand } from "../model/hand.js";
import { linkId, objectId } from "./mjcf.js";
import { joinedPairs, overlapsAtRest, type BodyPair } from "./pairs.js";
import { sceneXml, withObstacles, type BenchObject, type Mechanism } from "./scene.js";
import { Simulation } from "./simulation.js";

/** One point of contact. `a` and `b` name links, obstacles or objects. */
export interface Contact {
  readonly a: string;
  readonly b: string;
  /** Along the normal, in newtons. */
  readonly force: number;
  /** How far the two overlap, in metres. */
  readonly depth: number;
  readonly position: Vec3;
  /** A unit vector from `a` towards `b`. */
  readonly normal: Vec3;
}

/** An object that moves faster than this, in m/s, is slipping and not held. */
const HELD_SPEED = 0.02;
/** A lighter touch than this, in newtons, is no part of a grip. */
const GRIP_FORCE = 0.001;

const knownOverlaps = new WeakMap<Hand, BodyPair[]>();

function overlapsOf(mujoco: MainModule, mechanism: Mechanism): BodyPair[] {
  const known = knownOverlaps.get(mechanism.hand);
  if (known) return known;
  const trial = new Simulation(mujoco, sceneXml(mechanism, []));
  const overlaps = overlapsAtRest(mechanism.hand, trial);
  trial.close();
  knownOverlaps.set(mechanism.hand, overlaps);
  return overlaps;
}

export class Bench {
  readonly #mujoco: MainModule;
  readonly #hand: Hand;
  readonly #mechanism: Mechanism;
  /** How much of each array belongs to the hand, which comes before the objects. */
  readonly #handLengths: [keyof Simulation["arrays"], number][];
  #objects: readonly BenchObject[] = [];
  #simulation: Simulation | undefined;

  /** @internal */
  constructor(mujoco: MainModule, hand: Hand, timestep: number, backlash: readonly number[] = hand.dofs.map(() => 0)) {
    this.#mujoco = mujoco;
    this.#hand = hand;
    const joined = { hand, backlash, timestep, excluded: joinedPairs(hand) };
    this.#mechanism = { ...joined, excluded: [...joined.excluded, ...overlapsOf(mujoco, joined)] };
    this.#simulation = this.#compile([]);
    const { arrays } = this.#simulation;
    this.#handLengths = (Object.keys(arrays) as (keyof typeof arrays)[]).map((key) => [key, arrays[key].length]);
  }

  /** A new one after each `place` and `remove`, with the hand's indices unchanged. */
  get simulation(): Simulation {
    if (this.#simulation === undefined) throw new Error("The plant is closed. Create a new one.");
    return this.#simulation;
  }

  place(object: BenchObject): void {
    const { name, solids, pose, mass = 1, friction = 0 } = object;
    const refuse = (cause: string): InputError => new InputError(`Cannot place ${quote(name)}: ${cause}.`);
    if ([...this.#hand.links, ...withObstacles(this.#hand, this.#objects)].some((other) => other.name === name)) {
      throw refuse("a link, an obstacle or an object has that name. Choose another");
    }
    if (solids.length === 0) throw refuse("it has no solids. Give it at least one");
    if (pose.length !== 12 || !pose.every(Number.isFinite)) throw refuse("its pose must be 12 finite numbers");
    if (!(mass > 0 && mass < Infinity)) throw refuse(`its mass is ${mass}, and must be above 0`);
    if (!(friction >= 0 && friction < Infinity)) throw refuse(`its friction is ${friction}, and must be 0 or more`);
    this.#change([...this.#objects, object]);
  }

  remove(name: string): void {
    this.#change(this.#objects.toSpliced(indexOfName(this.#objects, name, "object"), 1));
  }

  objectPose(name: string): Transform {
    const index = indexOfName(this.#objects, name, "object");
    const { free, pose } = this.#objects[index];
    return free === true ? this.simulation.freePose(this.#bodyOf(index)) : pose;
  }

  isHeld(name: string): boolean {
    const index = indexOfName(this.#objects, name, "object");
    if (this.#objects[index].free === true) {
      const [x, y, z] = this.simulation.freeState(this.#bodyOf(index)).velocity;
      if (Math.hypot(x, y, z) > HELD_SPEED) return false;
    }
    const isLink = (other: string): boolean => this.#hand.links.some((link) => link.name === other);
    const pushes = this.contacts().flatMap(({ a, b, force, normal }) => {
      if (force < GRIP_FORCE) return [];
      if (b === name && isLink(a)) return [normal];
      return a === name && isLink(b) ? [vec3.scale(normal, -1)] : [];
    });
    return pushes.some((one) => pushes.some((other) => vec3.angle(one, other) > Math.PI / 2));
  }

  contacts(): Contact[] {
    const { simulation } = this;
    const contacts = simulation.contacts();
    if (contacts.length === 0) return [];
    const names: string[] = [];
    this.#hand.links.forEach(({ name }, index) => (names[simulation.body(linkId(index))] = name));
    withObstacles(this.#hand, this.#objects).forEach(({ name }, index) => {
      names[simulation.body(objectId(index))] = name;
    });
    return contacts.map((contact) => ({ ...contact, a: names[contact.a], b: names[contact.b] }));
  }

  close(): void {
    this.#simulation?.close();
    this.#simulation = undefined;
  }

  #bodyOf(index: number, simulation = this.simulation): number {
    return simulation.body(objectId(this.#hand.guard.obstacles.length + index));
  }

  #compile(objects: readonly BenchObject[]): Simulation {
    const simulation = new Simulation(this.#mujoco, sceneXml(this.#mechanism, objects));
    objects.forEach(({ mass }, index) => {
      if (mass !== undefined) simulation.setMass(this.#bodyOf(index, simulation), mass);
    });
    return simulation;
  }

  #change(objects: readonly BenchObject[]): void {
    const before = this.simulation;
    const after = this.#compile(objects);
    for (const [key, length] of this.#handLengths) after.arrays[key].set(before.arrays[key].subarray(0, length));
    objects.forEach((object, index) => {
      const oldIndex = this.#objects.indexOf(object);
      if (object.free !== true || oldIndex < 0) return;
      const from = before.freeState(this.#bodyOf(oldIndex));
      const to = after.freeState(this.#bodyOf(index, after));
      to.position.set(from.position);
      to.velocity.set(from.velocity);
    });
    after.refresh();
    before.close();
    this.#simulation = after;
    this.#objects = objects;
  }
}
