/** The β-update of the ADMM. Its matrix is block diagonal less a term of rank p, and is never formed. */

import { choleskyInverse, choleskySolve } from "../../linalg/cholesky.ts";
import { sum } from "../../linalg/vector.ts";
import { factorize, type Graph } from "./graph.ts";

/** A + ϑL in factored form, where L is the Laplacian with the weights massₖ·massₗ. */
export interface Woodbury {
  /** ϑ for each coefficient. */
  readonly theta: Float64Array;
  /** Mₖ = (Aₖ + massₖ·Σmass·ϑ)⁻¹, n×p×p. */
  readonly inverses: Float64Array;
  /** The Cholesky factor of ϑ⁻¹ − Σ massₖ²Mₖ. */
  readonly core: Float64Array;
}

/** Factors A + ϑL in O(np³). */
export function woodbury({ n, p, a, mass }: Graph, theta: Float64Array): Woodbury {
  const size = p * p, total = sum(mass), inverses = new Float64Array(n * size);
  const block = new Float64Array(size), core = new Float64Array(size);
  for (let k = 0; k < n; k++) {
    const at = k * size, share = mass[k] / total;
    for (let r = 0; r < size; r++) block[r] = a[at + r];
    for (let j = 0; j < p; j++) block[j * p + j] += theta[j] * mass[k] * total;
    factorize(block, 0, p, block);
    choleskyInverse(block, 0, p, inverses, at);
    // The core is also Σ massₖMₖAₖϑ⁻¹/Σmass, a form without cancellation.
    for (let i = 0; i < p; i++) {
      for (let j = 0; j <= i; j++) {
        let entry = 0;
        for (let m = 0; m < p; m++) entry += inverses[at + i * p + m] * a[at + m * p + j];
        core[i * p + j] += share * entry / theta[j];
      }
    }
  }
  factorize(core, 0, p, core);
  return { theta, inverses, core };
}

/**
 * Solves (A + ϑL)Δ = b − Aβ − mass·force in O(np²). Adds `relax · Δ` to β, and writes ϑ(β + 2Δ), for
 * the old β, to the planes of `points`. `work` is scratch space for (n + 2)·p numbers.
 */
export function updateCoefficients(
  { n, p, a, b, mass }: Graph,
  { theta, inverses, core }: Woodbury,
  { width, force, points }: { width: number; force: Float64Array; points: Float64Array },
  beta: Float64Array,
  relax: number,
  work: Float64Array,
): void {
  const rest = n * p, common = rest + p;
  for (let j = 0; j < p; j++) work[common + j] = 0;
  for (let k = 0; k < n; k++) {
    const at = k * p, weight = mass[k];
    for (let j = 0; j < p; j++) {
      let entry = b[at + j] - weight * force[j * width + k];
      for (let i = 0, row = (at + j) * p; i < p; i++) entry -= a[row + i] * beta[at + i];
      work[rest + j] = entry;
    }
    for (let j = 0; j < p; j++) {
      let entry = 0;
      for (let i = 0, row = (at + j) * p; i < p; i++) entry += inverses[row + i] * work[rest + i];
      work[at + j] = entry;
      work[common + j] += weight * entry;
    }
  }
  choleskySolve(core, 0, p, work, common);
  for (let k = 0; k < n; k++) {
    for (let j = 0, at = k * p; j < p; j++, at++) {
      let entry = 0;
      for (let i = 0; i < p; i++) entry += inverses[at * p + i] * work[common + i];
      const change = work[at] + mass[k] * entry;
      points[j * width + k] = theta[j] * (beta[at] + 2 * change);
      beta[at] += relax * change;
    }
  }
}
