// GraspIt's units, numbers and transforms.
import { InputError } from "../../../files/input-error.js";
import { toVec3, turning } from "../../../files/meshes/soup.js";
import { parseNumber, parseNumbers, quote } from "../../../files/words.js";
import { child, requiredChild, textNumbers, type XmlElement } from "../../../files/xml.js";
import * as mat3 from "../../../math/mat3.js";
import * as quat from "../../../math/quat.js";
import * as transform from "../../../math/transform.js";
import type { Transform } from "../../../math/types.js";
import * as vec3 from "../../../math/vec3.js";
import { namedAxis } from "./inventor-shapes.js";

export const MILLIMETRE = 0.001;
export const GRAM = 0.001;
export const DEGREE = Math.PI / 180;

/** Files write their matrices with few digits. */
const ROTATION_TOLERANCE = 0.05;

/** The number in a child element. With no `fallback`, the child is required. */
export function childNumber(element: XmlElement, name: string, fallback?: number): number {
  if (fallback !== undefined && child(element, name) === undefined) return fallback;
  return textNumbers(requiredChild(element, name), 1)[0];
}

/** Each step of a `<transform>` is in the frame that the steps before it made. */
export function readTransform(owner: XmlElement | undefined): Transform {
  const steps = child(owner, "transform")?.children ?? [];
  return steps.reduce((product, step) => transform.compose(product, readStep(step)), transform.IDENTITY);
}

function readStep(step: XmlElement): Transform {
  const { name, text, place } = step;
  const wrong = (form: string): InputError => new InputError(`<${name}> is ${quote(text)}. Write ${form}.`, place);
  switch (name) {
    case "translation":
      return transform.fromTranslation(vec3.scale(toVec3(textNumbers(step, 3)), MILLIMETRE));
    case "rotation": {
      const [, degrees, axis] = /^(\S+)\s+([xyz])$/i.exec(text) ?? [];
      if (axis === undefined) throw wrong('degrees and an axis, such as "90 z"');
      return turning(namedAxis(axis), parseNumber(degrees, "the angle", place) * DEGREE);
    }
    case "rotationMatrix": {
      const rotation = mat3.transpose(textNumbers(step, 9));
      if (!mat3.isRotation(rotation, ROTATION_TOLERANCE)) throw wrong("a rotation, column by column");
      return transform.from(mat3.orthonormalize(rotation), vec3.ZERO);
    }
    case "fullTransform": {
      const [w, x, y, z, ...position] = parseNumbers(text.replace(/[()[\]]/g, " "), `<${name}>`, place, 7);
      if (quat.norm([x, y, z, w]) === 0) throw wrong('a quaternion and a position, such as "(1 0 0 0)[0 0 0]"');
      return transform.from(quat.toMatrix(quat.normalize([x, y, z, w])), vec3.scale(toVec3(position), MILLIMETRE));
    }
    default:
      throw new InputError(
        `<${name}> is no transform. Use translation, rotation, rotationMatrix or fullTransform.`,
        place,
      );
  }
}
