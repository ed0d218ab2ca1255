// One hand in a scene: its links as measured and as commanded, the guard's shapes, and its clutches.
import * as three from "three";
import type { Hand } from "../../../model/hand.js";
import { jointValues, linkPoses, restPose } from "../../../model/kinematics.js";
import { readHand } from "../../../recording/stored-hand.js";
import { COLORS } from "../../../report/plots.js";
import type { Model } from "../../protocol.js";
import { place, seeThrough, shapeMesh, solidGroup } from "./meshes.js";

export interface Posture {
  /** One for each of the hand's joints. */
  readonly joints: readonly number[];
  /** How far each DOF's set point is ahead of its position. None with the motors off. */
  readonly lead?: readonly number[];
  readonly declutched?: readonly string[];
  readonly closest?: readonly string[];
  /** The closest pair is what stops the hand. */
  readonly alarmed?: boolean;
}

export interface Layers {
  readonly commanded: boolean;
  readonly guard: boolean;
  readonly contacts: boolean;
  readonly clutches: boolean;
}

const LINK = new three.MeshLambertMaterial({ color: "#aab6c4" });
const NEAR = new three.MeshLambertMaterial({ color: "#6f9fd8" });
const TOO_NEAR = new three.MeshLambertMaterial({ color: "#dd6a6e" });
const OBSTACLE = seeThrough("#8a93a0", 0.45);
/** Pulled forward, since it may lie right on its link. */
const GUARD = Object.assign(seeThrough("#2fc4d6", 0.3), {
  polygonOffset: true,
  polygonOffsetFactor: -2,
  polygonOffsetUnits: -200,
});
/** Pushed back, so that it shows only where it differs from the measured link. */
const COMMANDED = Object.assign(seeThrough(COLORS.commanded, 0.4), {
  polygonOffset: true,
  polygonOffsetFactor: 2,
  polygonOffsetUnits: 200,
});
const ENGAGED = new three.MeshBasicMaterial({ color: COLORS.force, depthTest: false, transparent: true });
const RELEASED = new three.MeshBasicMaterial({ color: COLORS.commanded, depthTest: false, transparent: true });

/** As shares of the hand's radius. */
const CLUTCH_SIZE = 0.026;
const LEAST_RADIUS = 0.02;

/** A sphere round a box is far larger than a hand in that box. */
const SNUGNESS = 0.76;

/** Round the hand at rest, and at some shares of its ranges. */
function boundsOf(hand: Hand, links: readonly three.Group[]): three.Sphere {
  const box = new three.Box3();
  const bent = [0.25, 0.5].map((share) => hand.dofs.map(({ min, max }) => min + share * (max - min) || 0));
  for (const pose of [restPose(hand), ...bent]) {
    linkPoses(hand, jointValues(hand, pose)).forEach((at, link) => {
      place(links[link], at).updateMatrixWorld(true);
      box.expandByObject(links[link]);
    });
  }
  const { center, radius } = box.getBoundingSphere(new three.Sphere());
  return new three.Sphere(center, Math.max(SNUGNESS * radius, LEAST_RADIUS));
}

/** Where the joints would be with each motor at its set point. A joint whose clutch has let go stays behind. */
function commandedJoints(hand: Hand, { joints, declutched }: Posture, lead: readonly number[]): number[] {
  const values = [...joints];
  hand.dofs.forEach((dof, index) => {
    for (const { joint, share } of dof.joints) {
      if (!declutched?.includes(hand.joints[joint].name)) values[joint] += share * lead[index];
    }
  });
  return values;
}

export class Figure {
  readonly hand: Hand;
  readonly group = new three.Group();
  readonly bounds: three.Sphere;
  readonly #shapes: Model["shapes"];
  readonly #links: three.Group[];
  readonly #ghosts: three.Group[];
  readonly #clutches: { readonly joint: number; readonly marker: three.Mesh }[];
  /** Made when they are first shown. */
  #guards: three.Group[] | undefined;

  constructor({ hand: stored, shapes }: Model) {
    const hand = (this.hand = readHand(stored));
    this.#shapes = shapes;
    this.#links = hand.links.map(({ collisions }) => solidGroup(collisions, LINK));
    this.#ghosts = this.#links.map((link) => paint(link.clone(), COMMANDED));
    this.group.add(...this.#links);
    this.bounds = boundsOf(hand, this.#links);
    const ball = new three.SphereGeometry(CLUTCH_SIZE * this.bounds.radius);
    this.#clutches = hand.dofs
      .flatMap(({ joints }) => joints.filter(({ breakawayTorque }) => breakawayTorque > 0))
      .map(({ joint }) => ({ joint, marker: new three.Mesh(ball, ENGAGED) }));
    this.group.add(
      ...this.#ghosts,
      solidGroup(hand.guard.obstacles, OBSTACLE),
      ...this.#clutches.map(({ marker }) => marker),
    );
  }

  get hasClutches(): boolean {
    return this.#clutches.length > 0;
  }

  pose(posture: Posture, layers: Layers): void {
    const { joints, lead, declutched, closest, alarmed } = posture;
    const { hand } = this;
    const poses = linkPoses(hand, joints);
    const commanded = lead && linkPoses(hand, commandedJoints(hand, posture, lead));
    if (layers.guard) this.#guards ??= this.#makeGuards();
    hand.links.forEach(({ name }, link) => {
      paint(place(this.#links[link], poses[link]), closest?.includes(name) ? (alarmed ? TOO_NEAR : NEAR) : LINK);
      place(this.#ghosts[link], (commanded ?? poses)[link]).visible = layers.commanded && commanded !== undefined;
      if (this.#guards) place(this.#guards[link], poses[link]).visible = layers.guard;
    });
    for (const { joint, marker } of this.#clutches) {
      const { name, child } = hand.joints[joint];
      place(marker, poses[child]).visible = layers.clutches && declutched !== undefined;
      marker.material = declutched?.includes(name) ? RELEASED : ENGAGED;
    }
  }

  #makeGuards(): three.Group[] {
    const guards = this.#links.map(() => new three.Group());
    for (const shape of this.#shapes) guards[shape.carrier].add(shapeMesh(shape, GUARD));
    this.group.add(...guards);
    return guards;
  }
}

function paint(link: three.Group, material: three.Material): three.Group {
  for (const mesh of link.children) if (mesh instanceof three.Mesh) mesh.material = material;
  return link;
}
