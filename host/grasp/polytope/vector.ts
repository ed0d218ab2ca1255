// Vectors of up to six dimensions.

export type Vector = readonly number[];

export const MAX_DIMENSION = 6;

export function dot(a: Vector, b: Vector): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += a[axis] * b[axis];
  return sum;
}

export const norm = (a: Vector): number => Math.sqrt(dot(a, a));
export const scale = (a: Vector, factor: number): Vector => a.map((value) => value * factor);
export const divideEach = (a: Vector, by: Vector): Vector => a.map((value, axis) => value / by[axis]);

/** `a + factor * b`. */
export const addScaled = (a: Vector, b: Vector, factor: number): Vector =>
  a.map((value, axis) => value + factor * b[axis]);

export const zero = (dimension: number): Vector => new Array<number>(dimension).fill(0);
export const unit = (dimension: number, axis: number): Vector => zero(dimension).with(axis, 1);

/** The product of `b` with the vector that starts at `list[start]`. Both are padded with zeros to six numbers. */
export function paddedDot(list: Float64Array, start: number, b: Float64Array): number {
  const first = list[start] * b[0] + list[start + 1] * b[1] + list[start + 2] * b[2];
  return first + (list[start + 3] * b[3] + list[start + 4] * b[4] + list[start + 5] * b[5]);
}

/** Six numbers a vector. */
export function padded(vectors: readonly Vector[]): Float64Array {
  const list = new Float64Array(MAX_DIMENSION * vectors.length);
  vectors.forEach((vector, index) => list.set(vector, MAX_DIMENSION * index));
  return list;
}

/** The determinant of the top left `size` by `size` of a matrix with six numbers a row, which it overwrites. */
export function determinant(matrix: Float64Array, size: number): number {
  let product = 1;
  for (let column = 0; column < size; column++) {
    const top = MAX_DIMENSION * column;
    const end = MAX_DIMENSION * size;
    let pivot = top;
    for (let row = top + MAX_DIMENSION; row < end; row += MAX_DIMENSION) {
      if (Math.abs(matrix[row + column]) > Math.abs(matrix[pivot + column])) pivot = row;
    }
    for (let at = column; at < size && pivot !== top; at++) {
      const held = matrix[top + at];
      matrix[top + at] = -matrix[pivot + at];
      matrix[pivot + at] = held;
    }
    product *= matrix[top + column];
    if (matrix[top + column] === 0) return 0;
    for (let row = top + MAX_DIMENSION; row < end; row += MAX_DIMENSION) {
      const factor = matrix[row + column] / matrix[top + column];
      for (let at = column + 1; at < size; at++) matrix[row + at] -= factor * matrix[top + at];
    }
  }
  return product;
}
