/** Instruments as the regression uses them: a basis in which the GMM weight matrix is the identity. */

import { cholesky } from "../../linalg/cholesky.ts";
import { columns } from "../../linalg/matrix.ts";
import { orthonormalize } from "../../linalg/qr.ts";
import { addScaled, dot } from "../../linalg/vector.ts";
import type { Design } from "../transform/design.ts";

/** Hv, where H is half the covariance of differenced white noise: 1, and −½ between neighbours. */
function differencedNoise({ starts, period }: Design, v: Float64Array): Float64Array {
  const out = v.slice();
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let r = starts[i] + 1; r < starts[i + 1]; r++) {
      if (period[r] !== period[r - 1] + 1) continue;
      out[r] -= v[r - 1] / 2;
      out[r - 1] -= v[r] / 2;
    }
  }
  return out;
}

/**
 * A basis Q of the instruments within each run of rows in `bounds`. Q'Q is the identity, which gives
 * two-stage least squares; or with `differencedErrors` Q'HQ is, which gives the one-step estimator of
 * Arellano and Bond (1991). An instrument that depends on the others becomes zero.
 */
export function instrumentBasis(design: Design, bounds: Int32Array): Float64Array[] {
  const q = columns(design.z).map((v) => v.slice()), size = q.length;
  for (let k = 0; k + 1 < bounds.length; k++) orthonormalize(q, bounds[k], bounds[k + 1]);
  if (!design.differencedErrors) return q;
  const weighted = q.map((v) => differencedNoise(design, v)),
    factor = new Float64Array(size * size);
  for (let k = 0; k + 1 < bounds.length; k++) {
    const from = bounds[k], to = bounds[k + 1];
    q.forEach((v, j) => {
      for (let l = 0; l <= j; l++) factor[j * size + l] = dot(v, weighted[l], from, to);
      factor[j * size + j] ||= 1;
    });
    cholesky(factor, 0, size, factor, 0, 0);
    q.forEach((v, j) => {
      for (let l = 0; l < j; l++) addScaled(v, -factor[j * size + l], q[l], from, to);
      for (let r = from; r < to; r++) v[r] /= factor[j * size + j];
    });
  }
  return q;
}
