// A solid as plain data.
import type { Mesh, Transform, Vec3 } from "../math/types.js";

/** A solid in its own frame. A box is centred, and a cylinder is centred and runs along z. */
export type Geometry =
  | { readonly kind: "box"; readonly size: Vec3 }
  | { readonly kind: "sphere"; readonly radius: number }
  | { readonly kind: "cylinder"; readonly radius: number; readonly length: number }
  /** Already scaled. Uses of one file at one scale share the same `mesh` object. */
  | { readonly kind: "mesh"; readonly mesh: Mesh };

export interface Solid {
  /** In the frame of whatever owns the solid. */
  readonly origin: Transform;
  readonly geometry: Geometry;
}
