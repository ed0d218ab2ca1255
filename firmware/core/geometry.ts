// Points and rigid transforms in place.

@unmanaged
export class Vec {
  x!: f32;
  y!: f32;
  z!: f32;

  set(x: f32, y: f32, z: f32): void {
    this.x = x;
    this.y = y;
    this.z = z;
  }
}

/** A row-major 3x4 matrix: `xy` is the x component of the frame's y axis, and `x` that of its origin. */
@unmanaged
export class Pose {
  xx!: f32;
  xy!: f32;
  xz!: f32;
  x!: f32;
  yx!: f32;
  yy!: f32;
  yz!: f32;
  y!: f32;
  zx!: f32;
  zy!: f32;
  zz!: f32;
  z!: f32;
}

const ROW_BYTES: usize = 16;

/** One row of a product: the row `(x, y, z, shift)` times `b`. */
function multiplyRow(out: usize, x: f32, y: f32, z: f32, shift: f32, b: Pose): void {
  store<f32>(out, x * b.xx + y * b.yx + z * b.zx, 0);
  store<f32>(out, x * b.xy + y * b.yy + z * b.zy, 4);
  store<f32>(out, x * b.xz + y * b.yz + z * b.zz, 8);
  store<f32>(out, x * b.x + y * b.y + z * b.z + shift, 12);
}

/** `out = a b`. `out` is neither of them. */
export function compose(out: Pose, a: Pose, b: Pose): void {
  const rows = changetype<usize>(out);
  multiplyRow(rows, a.xx, a.xy, a.xz, a.x, b);
  multiplyRow(rows + ROW_BYTES, a.yx, a.yy, a.yz, a.y, b);
  multiplyRow(rows + 2 * ROW_BYTES, a.zx, a.zy, a.zz, a.z, b);
}

/** `out` is `b` as seen from `a`, and is neither of them. */
export function relate(out: Pose, a: Pose, b: Pose): void {
  const rows = changetype<usize>(out);
  multiplyRow(rows, a.xx, a.yx, a.zx, -(a.xx * a.x + a.yx * a.y + a.zx * a.z), b);
  multiplyRow(rows + ROW_BYTES, a.xy, a.yy, a.zy, -(a.xy * a.x + a.yy * a.y + a.zy * a.z), b);
  multiplyRow(rows + 2 * ROW_BYTES, a.xz, a.yz, a.zz, -(a.xz * a.x + a.yz * a.y + a.zz * a.z), b);
}

export function rotate(out: Vec, pose: Pose, x: f32, y: f32, z: f32): void {
  out.set(
    pose.xx * x + pose.xy * y + pose.xz * z,
    pose.yx * x + pose.yy * y + pose.yz * z,
    pose.zx * x + pose.zy * y + pose.zz * z,
  );
}

export function rotateBack(out: Vec, pose: Pose, x: f32, y: f32, z: f32): void {
  out.set(
    pose.xx * x + pose.yx * y + pose.zx * z,
    pose.xy * x + pose.yy * y + pose.zy * z,
    pose.xz * x + pose.yz * y + pose.zz * z,
  );
}

export function place(out: Vec, pose: Pose, x: f32, y: f32, z: f32): void {
  rotate(out, pose, x, y, z);
  out.set(out.x + pose.x, out.y + pose.y, out.z + pose.z);
}
