/**
 * Cholesky factors of small symmetric matrices. These run once per unit, so they address a p×p
 * row-major block by buffer and offset and write into buffers that the caller owns.
 */

/**
 * Writes the lower factor L of the block of `a` at `at` into `out` at `outAt`. Returns false if a
 * pivot is not above `tolerance` times its diagonal entry, a test that ignores the variables' units.
 */
export function cholesky(
  a: Float64Array,
  at: number,
  p: number,
  out: Float64Array,
  outAt = 0,
  tolerance = 1e-12,
): boolean {
  for (let i = 0; i < p; i++) {
    const rowI = outAt + i * p;
    for (let j = 0; j <= i; j++) {
      const rowJ = outAt + j * p, entry = a[at + i * p + j];
      let rest = entry;
      for (let k = 0; k < j; k++) rest -= out[rowI + k] * out[rowJ + k];
      if (j < i) out[rowI + j] = rest / out[rowJ + j];
      else if (rest > tolerance * entry && rest > 0) out[rowI + i] = Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/** Overwrites the p entries of `x` at `xAt` with L⁻¹x. */
export function forwardSolve(
  l: Float64Array,
  at: number,
  p: number,
  x: Float64Array,
  xAt = 0,
): void {
  for (let i = 0; i < p; i++) {
    let rest = x[xAt + i];
    for (let k = 0; k < i; k++) rest -= l[at + i * p + k] * x[xAt + k];
    x[xAt + i] = rest / l[at + i * p + i];
  }
}

/** Overwrites the p entries of `x` at `xAt` with (LL')⁻¹x. */
export function choleskySolve(
  l: Float64Array,
  at: number,
  p: number,
  x: Float64Array,
  xAt = 0,
): void {
  forwardSolve(l, at, p, x, xAt);
  for (let i = p - 1; i >= 0; i--) {
    let rest = x[xAt + i];
    for (let k = i + 1; k < p; k++) rest -= l[at + k * p + i] * x[xAt + k];
    x[xAt + i] = rest / l[at + i * p + i];
  }
}

/** Writes (LL')⁻¹ into the block of `out` at `outAt`. */
export function choleskyInverse(
  l: Float64Array,
  at: number,
  p: number,
  out: Float64Array,
  outAt = 0,
): void {
  for (let j = 0; j < p; j++) {
    for (let k = 0; k < p; k++) out[outAt + j * p + k] = j === k ? 1 : 0;
    choleskySolve(l, at, p, out, outAt + j * p);
  }
}
