// What a model's actuators and tendons mean for its joints: each one's effort and armature, and the DOFs of tendons.
import { at } from "../../../files/input-error.js";
import { quote, quoteAll } from "../../../files/words.js";
import type { DofSpec } from "../../spec.js";
import type { Gearing } from "./equalities.js";
import type { Actuator, Compiled, Joint, Tendon } from "./model.js";

export interface Drive {
  /** 0 if the model sets no limit, as URDF's placeholder is. */
  maxEffort: number;
  armature: number;
  /** What the range of its tendon leaves it. */
  softRange?: readonly number[];
}

/** The board has one limit for both directions, so the lesser holds. A tendon that only pulls has an end of 0. */
function tightest(...ends: readonly (readonly number[] | undefined)[]): number {
  const sizes = ends
    .flatMap((range) => range ?? [])
    .map(Math.abs)
    .filter(Boolean);
  return sizes.length === 0 ? 0 : Math.min(...sizes);
}

export function readDrives(
  model: Compiled,
  gearings: ReadonlyMap<number, Gearing>,
  warnings: string[],
): { drives: Drive[]; dofs: DofSpec[] } {
  const { joints, tendons, actuators } = model;
  const drives = joints.map(({ armature }): Drive => ({ maxEffort: 0, armature }));
  const driven = new Set<number>();
  const on = (kind: Actuator["kind"], target: number): Actuator[] =>
    actuators.filter((actuator) => actuator.kind === kind && actuator.target === target);

  /** `ratio` is how far the joint or tendon goes for each unit of the leader. One motor stands for all its actuators. */
  function drive(leader: number, ratio: number, own: readonly Actuator[], { forceRange }: Joint | Tendon): void {
    const efforts = (own.length > 0 ? own : [undefined]).map((actuator) => tightest(actuator?.forceRange, forceRange));
    drives[leader].maxEffort = Math.max(drives[leader].maxEffort, Math.abs(ratio) * Math.max(...efforts));
    for (const { armature } of own) drives[leader].armature += armature * ratio ** 2;
    if (own.length > 0) driven.add(leader);
  }

  for (const [joint, { leader, multiplier }] of gearings) {
    if (leader !== undefined && (leader === joint || on("joint", joint).length > 0))
      drive(leader, multiplier, on("joint", joint), joints[joint]);
  }

  const dofs: DofSpec[] = [];
  const passedOver: Tendon[] = [];
  const sprung = new Set<number>();
  const isAlone = (joint: number, tendon: number): boolean =>
    !driven.has(joint) &&
    [...gearings].every(([other, { leader }]) => (leader === joint) === (other === joint)) &&
    tendons.every(
      (other, index) => index === tendon || !other.coefficients?.has(joint) || on("tendon", index).length === 0,
    );
  tendons.forEach((tendon, index) => {
    const terms = [...(tendon.coefficients ?? [])].filter(([joint]) => gearings.get(joint)?.leader !== undefined);
    const own = on("tendon", index);
    const leaders = [...new Set(terms.flatMap(([joint]) => gearings.get(joint)?.leader ?? []))];
    let shares: ReadonlyMap<number, Omit<Gearing, "leader">> = gearings;
    if (leaders.length > 1 && own.length > 0 && terms.every(([joint]) => isAlone(joint, index))) {
      const split = splitTendon(model, tendon, terms, warnings);
      dofs.push(split.dof);
      shares = split.shares;
      for (const [joint] of terms) driven.add(joint);
      if (split.dof.coupling === "compliant") for (const [joint] of terms) sprung.add(joint);
    } else if (leaders.length !== 1) {
      if (leaders.length > 0 || tendon.coefficients === undefined) passedOver.push(tendon);
      return;
    }
    const leader = Math.min(...leaders);
    const sum = (key: "multiplier" | "offset"): number =>
      terms.reduce((total, [joint, coefficient]) => total + coefficient * (shares.get(joint)?.[key] ?? 0), 0);
    const [ratio, offset] = [sum("multiplier"), sum("offset")];
    // A compliant DOF's effort is taken to be what its first joint feels of the tendon.
    drive(leader, sprung.has(leader) ? (tendon.coefficients?.get(leader) ?? 0) : ratio, own, tendon);
    drives[leader].armature += tendon.armature * ratio ** 2;
    if (ratio !== 0)
      drives[leader].softRange = tendon.range?.map((end) => (end - offset) / ratio).sort((a, b) => a - b);
  });

  const warn = (found: readonly (Joint | Tendon)[], say: (names: string) => string): void => {
    if (found.length > 0) warnings.push(at(found[0].place, say(quoteAll(found.map(({ name }) => name)))));
  };
  const remedy = "If some share a motor, couple them in a hand file.";
  const idle = joints.filter((_, joint) => gearings.get(joint)?.leader === joint && !driven.has(joint));
  const springs = joints.filter(({ stiffness }, joint) => stiffness > 0 && gearings.has(joint) && !sprung.has(joint));
  warn(passedOver, (names) => `these tendons are passed over, since none is the one drive of its joints: ${names}.`);
  if (actuators.length > 0)
    warn(idle, (names) => `no actuator drives ${names} alone, so each is given a motor. ${remedy}`);
  warn(springs, (names) => `the springs of ${names} are passed over, since no tendon of their own works against them.`);
  return { drives, dofs };
}

/**
 * The DOF of a fixed tendon, whose value is the tendon's length from where its springs are relaxed. With a spring at
 * each joint, a tension T turns a joint by T × coefficient / stiffness. `shares` gives each joint by the first.
 */
function splitTendon(
  { joints }: Compiled,
  { name, place }: Tendon,
  terms: readonly (readonly [number, number])[],
  warnings: string[],
): { dof: DofSpec; shares: Map<number, Omit<Gearing, "leader">> } {
  const compliant = terms.every(([joint]) => joints[joint].stiffness > 0);
  const parts = terms
    .toSorted(([a], [b]) => a - b)
    .map(([joint, coefficient]) => {
      const { stiffness, relaxedAt } = compliant ? joints[joint] : { stiffness: 1, relaxedAt: 0 };
      return { joint, coefficient, stiffness, offset: relaxedAt, give: coefficient / stiffness };
    });
  const [first] = parts;
  const stretch = parts.reduce((sum, { coefficient, give }) => sum + coefficient * give, 0);
  const listed = parts.map(({ joint, coefficient, stiffness, offset }) => ({
    name: joints[joint].name,
    place: joints[joint].place,
    ratio: coefficient / (first.stiffness * stretch),
    ...(compliant && { stiffness, offset }),
  }));
  if (!compliant) {
    const cause = `nothing says how tendon ${quote(name)} is shared by ${quoteAll(listed.map((joint) => joint.name))}`;
    warnings.push(
      at(place, `${cause}, so they are taken to move together. If they do not, couple them in a hand file.`),
    );
  }
  const shares = parts.map(({ joint, give, offset }) => {
    const multiplier = give / first.give;
    return [joint, { multiplier, offset: offset - multiplier * first.offset }] as const;
  });
  return {
    dof: { name, place, coupling: compliant ? "compliant" : "rigid", joints: listed, settings: {} },
    shares: new Map(shares),
  };
}
