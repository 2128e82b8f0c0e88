/** Eigenvalues and eigenvectors of small symmetric matrices, by cyclic Jacobi rotations. */

function rotate(
  m: Float64Array,
  i: number,
  j: number,
  step: number,
  p: number,
  cos: number,
  sin: number,
): void {
  for (let k = 0; k < p; k++, i += step, j += step) {
    const left = m[i], right = m[j];
    m[i] = cos * left - sin * right;
    m[j] = sin * left + cos * right;
  }
}

/** The spectra of a stack of matrices. */
export interface Spectra {
  /** p for each matrix, in no particular order. */
  readonly values: Float64Array;
  /** A row-major p×p block for each matrix, whose rows are the eigenvectors. */
  readonly vectors: Float64Array;
}

/** Decomposes each of the consecutive p×p symmetric blocks in `blocks`. */
export function symmetricEigen(blocks: Float64Array, p: number): Spectra {
  const size = p * p, values = new Float64Array(blocks.length / p);
  const vectors = new Float64Array(blocks.length), a = new Float64Array(size);
  for (let at = 0; at < blocks.length; at += size) {
    for (let k = 0; k < size; k++) a[k] = blocks[at + k];
    for (let j = 0; j < p; j++) vectors[at + j * p + j] = 1;
    for (let sweep = 0, turned = true; turned && sweep < 60; sweep++) {
      turned = false;
      for (let i = 1; i < p; i++) {
        for (let j = 0; j < i; j++) {
          const off = a[i * p + j], first = a[i * p + i], second = a[j * p + j];
          if (!(Math.abs(off) > 1e-16 * Math.sqrt(Math.abs(first * second)))) continue;
          const ratio = (second - first) / (2 * off);
          const tan = (ratio < 0 ? -1 : 1) / (Math.abs(ratio) + Math.sqrt(1 + ratio * ratio));
          const cos = 1 / Math.sqrt(1 + tan * tan), sin = tan * cos;
          rotate(a, i * p, j * p, 1, p, cos, sin);
          rotate(a, i, j, p, p, cos, sin);
          rotate(vectors, at + i * p, at + j * p, 1, p, cos, sin);
          a[i * p + j] = a[j * p + i] = 0;
          turned = true;
        }
      }
    }
    for (let j = 0; j < p; j++) values[at / p + j] = a[j * p + j];
  }
  return { values, vectors };
}
