// Where a stock object goes when a scenario gives only its name.
import { InputError } from "../files/input-error.js";
import { didYouMean, quote } from "../files/words.js";
import * as mat3 from "../math/mat3.js";
import * as transform from "../math/transform.js";
import type { Vec3 } from "../math/types.js";
import { STOCK_OBJECTS } from "../plant/objects.js";
import type { BenchObject } from "../plant/plant.js";

export type StockName = keyof typeof STOCK_OBJECTS;

export interface PlaceOptions extends Partial<Omit<BenchObject, "solids">> {
  /** The object's centre, in the root link's frame. A `pose` turns it as well. */
  readonly at?: Vec3;
}

/** Along x, with the mug's handle up. */
const LYING = mat3.fromAxisAngle([0, 1, 0], -Math.PI / 2);
/** In metres: a lying object's centre when it is 1 mm above z = 0, where the built-in hands have their palms. */
const HEIGHTS: Readonly<Record<StockName, number>> = { sphere: 0.036, box: 0.036, cylinder: 0.031, mug: 0.036 };

/** Free to move, and lying across the palm, unless the options say otherwise. */
export function stockObject(name: StockName, { at, ...changes }: PlaceOptions): BenchObject {
  if (!Object.hasOwn(STOCK_OBJECTS, name)) {
    throw new InputError(`There is no stock object ${quote(name)}. ${didYouMean(name, Object.keys(STOCK_OBJECTS))}`);
  }
  return { ...STOCK_OBJECTS[name], free: true, pose: transform.from(LYING, at ?? [0, 0, HEIGHTS[name]]), ...changes };
}
