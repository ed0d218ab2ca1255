// Solves the small positive definite systems of mass matrices and inverse kinematics.

/** Factors `matrix` once, and returns the function that solves `matrix * x = b` for x. */
export function choleskySolver(matrix: readonly (readonly number[])[]): (b: readonly number[]) => number[] {
  const lower = matrix.map(() => matrix.map(() => 0));
  matrix.forEach((entries, row) => {
    for (let column = 0; column <= row; column++) {
      let rest = entries[column];
      for (let k = 0; k < column; k++) rest -= lower[row][k] * lower[column][k];
      lower[row][column] = row === column ? Math.sqrt(rest) : rest / lower[column][column];
    }
  });
  return (b) => {
    const x = [...b];
    for (let row = 0; row < x.length; row++) {
      for (let k = 0; k < row; k++) x[row] -= lower[row][k] * x[k];
      x[row] /= lower[row][row];
    }
    for (let row = x.length - 1; row >= 0; row--) {
      for (let k = row + 1; k < x.length; k++) x[row] -= lower[k][row] * x[k];
      x[row] /= lower[row][row];
    }
    return x;
  };
}
