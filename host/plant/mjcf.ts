// Writes MJCF, MuJoCo's XML. Names in it are generated, so no text of the user's reaches it.
import * as quat from "../math/quat.js";
import * as transform from "../math/transform.js";
import type { Transform } from "../math/types.js";

export type Attributes = Readonly<Record<string, string | number | readonly number[] | undefined>>;

/** The hardest that MuJoCo lets a constraint be. */
export const RIGID_IMPEDANCE = 0.9999;

export function element(tag: string, attributes: Attributes = {}, children: readonly string[] = []): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [` ${key}="${[value].flat().join(" ")}"`],
  );
  return `<${tag}${written.join("")}>${children.join("")}</${tag}>`;
}

export function placement(pose: Transform): Attributes {
  const [x, y, z, w] = quat.fromMatrix(transform.rotation(pose));
  return { pos: transform.translation(pose), quat: [w, x, y, z] };
}

export const linkId = (link: number): string => `link${link}`;
export const jointId = (joint: number): string => `joint${joint}`;
export const motorId = (dof: number): string => `motor${dof}`;
export const rotorId = (dof: number): string => `rotor${dof}`;
export const gearId = (joint: number): string => `gear${joint}`;
export const objectId = (object: number): string => `object${object}`;
