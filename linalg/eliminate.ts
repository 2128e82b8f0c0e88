/**
 * Gaussian elimination in a small positive semidefinite matrix, which may be singular. The matrix is
 * the lower triangle of an n×n row-major block of a buffer that the caller owns.
 */

/**
 * Eliminates variables `from` up to `to` in place, which leaves their Schur complement in the rest.
 * A pivot that is not above its entry in `floors` is set to zero and skipped. Returns how many were.
 */
export function eliminate(
  a: Float64Array,
  at: number,
  n: number,
  from: number,
  to: number,
  floors: Float64Array,
): number {
  let skipped = 0;
  for (let j = from; j < to; j++) {
    const pivot = a[at + j * n + j];
    if (!(pivot > floors[j])) {
      a[at + j * n + j] = 0;
      skipped++;
      continue;
    }
    for (let i = j + 1; i < n; i++) {
      const row = at + i * n, factor = a[row + j] / pivot;
      for (let k = j + 1; k <= i; k++) a[row + k] -= factor * a[at + k * n + j];
    }
  }
  return skipped;
}

/**
 * After {@link eliminate}, sets entries `from` up to `to` of x so as to minimise x'Ax at the later
 * entries. A skipped variable gets zero.
 */
export function backSubstitute(
  a: Float64Array,
  at: number,
  n: number,
  from: number,
  to: number,
  x: Float64Array,
): void {
  for (let j = to - 1; j >= from; j--) {
    const pivot = a[at + j * n + j];
    let total = 0;
    for (let i = j + 1; i < n; i++) total -= a[at + i * n + j] * x[i];
    x[j] = pivot > 0 ? total / pivot : 0;
  }
}
