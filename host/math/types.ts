// The plain values that all host geometry is made of. Units are metres and radians.

export type Vec3 = readonly [x: number, y: number, z: number];

export type Quat = readonly [x: number, y: number, z: number, w: number];

/** A 3x3 matrix: 9 numbers, row-major. */
export type Mat3 = readonly number[];

/** A rigid transform: 12 numbers, the row-major 3x4 matrix [R | t]. */
export type Transform = readonly number[];

/** Indexed triangles: three numbers a vertex, three indices a triangle. */
export interface Mesh {
  readonly vertices: Float64Array;
  readonly triangles: Uint32Array;
}
