// Eigenvalues and eigenvectors of small symmetric matrices, by Jacobi's method.

export interface Eigenpair {
  readonly value: number;
  /** Of unit length. */
  readonly vector: readonly number[];
}

/** Each sweep squares the error, so ten or so are enough. */
const MAX_SWEEPS = 50;

/** Mixes rows `p` and `q` by a plane rotation. */
function turnRows(rows: number[][], p: number, q: number, cosine: number, sine: number): void {
  const [first, second] = [rows[p], rows[q]];
  rows[p] = first.map((value, index) => cosine * value - sine * second[index]);
  rows[q] = first.map((value, index) => sine * value + cosine * second[index]);
}

/** The eigenpairs of a symmetric matrix that is given by its rows, from the greatest value to the least. */
export function symmetricEigen(matrix: readonly (readonly number[])[]): Eigenpair[] {
  let rows = matrix.map((row) => [...row]);
  const vectors = rows.map((row, index) => row.map((_, column): number => (column === index ? 1 : 0)));
  const negligible = Number.EPSILON * Math.max(...rows.flat().map(Math.abs));
  for (let sweep = 0, settled = false; sweep < MAX_SWEEPS && !settled; sweep++) {
    settled = true;
    for (let p = 0; p < rows.length; p++) {
      for (let q = p + 1; q < rows.length; q++) {
        if (Math.abs(rows[p][q]) <= negligible) continue;
        settled = false;
        const angle = Math.atan((2 * rows[p][q]) / (rows[q][q] - rows[p][p])) / 2;
        const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
        turnRows(vectors, p, q, cosine, sine);
        turnRows(rows, p, q, cosine, sine);
        rows = rows.map((_, column, all) => all.map((row) => row[column]));
        turnRows(rows, p, q, cosine, sine);
      }
    }
  }
  return vectors.map((vector, index) => ({ value: rows[index][index], vector })).sort((a, b) => b.value - a.value);
}
