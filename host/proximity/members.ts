// The named things that can collide: links with collision geometry, and obstacles.
import { rigidBodies } from "../model/bodies.js";
import type { Hand, Solid } from "../model/hand.js";
import { hasSubstance, type Shape, shapeOf } from "../solids/shape.js";

export interface Member {
  readonly name: string;
  readonly isLink: boolean;
  /** The link that carries it, as an index into `Hand.links`. */
  readonly link: number;
  /** That link's rigid body, and the bodies that carry it from its parent down, as indices into `rigidBodies`. */
  readonly body: number;
  readonly carriers: readonly number[];
  /** In the link's frame. */
  readonly shape: Shape;
}

type Mount = Pick<Member, "link" | "body" | "carriers">;

/** One for each of `hand.links`. */
export function mountsOf(hand: Pick<Hand, "joints">): Mount[] {
  const mounts: Mount[] = [];
  const carriers: number[][] = [];
  rigidBodies(hand).forEach(({ links, parent }, body) => {
    carriers.push(parent < 0 ? [] : [parent, ...carriers[parent]]);
    for (const { link } of links) mounts[link] = { link, body, carriers: carriers[body] };
  });
  return mounts;
}

/** The links in the hand's order, and then the obstacles. */
export function membersOf(hand: Pick<Hand, "links" | "joints" | "guard">): Member[] {
  const mounts = mountsOf(hand);
  const member = (name: string, isLink: boolean, link: number, solids: readonly Solid[]): Member[] =>
    solids.some(hasSubstance) ? [{ name, isLink, ...mounts[link], shape: shapeOf(solids) }] : [];
  return [
    ...hand.links.flatMap(({ name, collisions }, link) => member(name, true, link, collisions)),
    ...hand.guard.obstacles.flatMap((obstacle) => member(obstacle.name, false, 0, [obstacle])),
  ];
}
