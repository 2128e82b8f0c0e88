/** The moments of least squares and of GMM. */

import { columns } from "../../linalg/matrix.ts";
import { orthonormalize } from "../../linalg/qr.ts";
import { dot } from "../../linalg/vector.ts";
import { type Design, isGmm, unitCount } from "../transform/design.ts";
import { type Moments, zeroMoments } from "./moments.ts";

/**
 * The weight matrix of each unit's GMM loss: the identity, or `(Zᵢ'Zᵢ/T)⁻¹`.
 * @internal
 */
export type Weights = "identity" | "two-stage";

/** Stores `factor · ‖y − Xβ‖²`, over entries `from` up to `to`, as unit i's loss. */
export function setLoss(
  { a, b, c }: Moments,
  i: number,
  x: readonly Float64Array[],
  y: Float64Array,
  from: number,
  to: number,
  factor: number,
): void {
  const p = x.length;
  for (let j = 0; j < p; j++) {
    for (let k = 0; k <= j; k++) {
      a.data[(i * p + j) * p + k] = a.data[(i * p + k) * p + j] = factor *
        dot(x[j], x[k], from, to);
    }
    b.data[i * p + j] = factor * dot(x[j], y, from, to);
  }
  c[i] = factor * dot(y, y, from, to);
}

/**
 * Each unit's loss in its grouped slopes, for the outcome `y`: `‖y − Xβ‖²/T` by least squares, and
 * `g'Wg` with `g = Z'(y − Xβ)/T` by GMM (Mehrabani 2023, eqs. 2.6 and 2.10).
 */
export function unitMoments(
  design: Design,
  y: Float64Array,
  periods: number,
  weights: Weights,
): Moments {
  const { starts, nGrouped } = design, x = columns(design.x).slice(0, nGrouped);
  const moments = zeroMoments(unitCount(design), nGrouped), twoStage = weights === "two-stage";
  const z = columns(design.z).map((v) => twoStage ? v.slice() : v);
  const zx = x.map(() => new Float64Array(z.length)), zy = new Float64Array(z.length);
  for (let i = 0; i < unitCount(design); i++) {
    const from = starts[i], to = starts[i + 1];
    if (!isGmm(design)) {
      setLoss(moments, i, x, y, from, to, 1 / periods);
      continue;
    }
    if (twoStage) orthonormalize(z, from, to);
    z.forEach((instrument, l) => {
      x.forEach((v, j) => zx[j][l] = dot(instrument, v, from, to));
      zy[l] = dot(instrument, y, from, to);
    });
    setLoss(moments, i, zx, zy, 0, z.length, twoStage ? 1 / periods : 1 / periods ** 2);
  }
  return moments;
}
