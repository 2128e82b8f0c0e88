/** QR by Gram–Schmidt with reorthogonalisation, on a range of rows of contiguous columns. */

import { doubles } from "./pool.ts";
import { addScaled, dot } from "./vector.ts";

/** The share of its length that a column must keep to count as independent of those before it. */
export const RANK_TOLERANCE = 1e-7;

/** The triangular factor of a QR. */
export interface Triangle {
  /** R, upper triangular and row-major. */
  readonly r: Float64Array;
  /** The columns that depend on earlier ones. Their Q column and their diagonal in R are zero. */
  readonly dependent: readonly number[];
}

/**
 * Overwrites rows `from` up to `to` of `vectors` with Q. A column's independence is judged against
 * its own length, or against its entry in `lengths` if it was already projected on something.
 */
export function orthonormalize(
  vectors: readonly Float64Array[],
  from: number,
  to: number,
  lengths?: readonly number[],
): Triangle {
  const p = vectors.length, r = doubles(p * p), dependent: number[] = [];
  for (let j = 0; j < p; j++) {
    const v = vectors[j], start = Math.sqrt(dot(v, v, from, to));
    let length = start;
    // A second pass is needed only where the first cancelled most of the column.
    for (let pass = 0; j > 0 && pass < 2 && (pass === 0 || length < start / 2); pass++) {
      for (let k = 0; k < j; k++) {
        const along = dot(vectors[k], v, from, to);
        addScaled(v, -along, vectors[k], from, to);
        r[k * p + j] += along;
      }
      length = Math.sqrt(dot(v, v, from, to));
    }
    if (length > RANK_TOLERANCE * (lengths?.[j] ?? start)) {
      r[j * p + j] = length;
      for (let row = from; row < to; row++) v[row] /= length;
    } else {
      dependent.push(j);
      v.fill(0, from, to);
    }
  }
  return { r, dependent };
}

/** Overwrites Q with QR⁻ᵀ, whose inner products with any y are its least-squares coefficients. */
export function toDualBasis(
  q: readonly Float64Array[],
  r: Float64Array,
  from: number,
  to: number,
): void {
  const p = q.length;
  for (let j = p - 1; j >= 0; j--) {
    const v = q[j], scale = r[j * p + j] > 0 ? 1 / r[j * p + j] : 0;
    for (let k = j + 1; k < p; k++) addScaled(v, -r[j * p + k], q[k], from, to);
    for (let row = from; row < to; row++) v[row] *= scale;
  }
}

/** The earlier columns that make up the first dependent column, which is `dependent[0]`. */
export function dependencies({ r, dependent }: Triangle): number[] {
  const p = Math.sqrt(r.length), target = dependent[0], weights = new Float64Array(target);
  const length = (j: number): number =>
    Math.hypot(...Array.from({ length: j + 1 }, (_, k) => r[k * p + j]));
  for (let j = target - 1; j >= 0; j--) {
    let rest = r[j * p + target];
    for (let k = j + 1; k < target; k++) rest -= r[j * p + k] * weights[k];
    weights[j] = rest / r[j * p + j];
  }
  return [...weights.keys()].filter((j) =>
    Math.abs(weights[j]) * length(j) > 1e-6 * length(target)
  );
}
