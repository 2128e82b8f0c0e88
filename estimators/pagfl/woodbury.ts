/** The β-update of the ADMM. Its matrix is block diagonal less a term of rank p, and is never formed. */

import { choleskyInverse, choleskySolve } from "../../linalg/cholesky.ts";
import { doubles } from "../../linalg/pool.ts";
import type { PairArrays } from "../../linalg/simd/pairs.ts";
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
  const size = p * p, total = sum(mass), inverses = doubles(n * size);
  const block = doubles(size), core = doubles(size);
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
  graph: Graph,
  system: Woodbury,
  pairs: PairArrays,
  beta: Float64Array,
  relax: number,
  work: Float64Array,
): void {
  if (graph.p === 2) return updateTwo(graph, system, pairs, beta, relax, work);
  const { n, p, a, b, mass } = graph, { theta, inverses, core } = system;
  const { width, force, points } = pairs;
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

/** {@link updateCoefficients} unrolled for p = 2, where its short loops cost more than their sums. */
function updateTwo(
  { n, a, b, mass }: Graph,
  { theta, inverses, core }: Woodbury,
  { width, force, points }: PairArrays,
  beta: Float64Array,
  relax: number,
  work: Float64Array,
): void {
  let sum0 = 0, sum1 = 0;
  for (let k = 0, at = 0, m = 0; k < n; k++, at += 2, m += 4) {
    const weight = mass[k], beta0 = beta[at], beta1 = beta[at + 1];
    const rest0 = b[at] - weight * force[k] - a[m] * beta0 - a[m + 1] * beta1;
    const rest1 = b[at + 1] - weight * force[width + k] - a[m + 2] * beta0 - a[m + 3] * beta1;
    sum0 += weight * (work[at] = inverses[m] * rest0 + inverses[m + 1] * rest1);
    sum1 += weight * (work[at + 1] = inverses[m + 2] * rest0 + inverses[m + 3] * rest1);
  }
  work[2 * n] = sum0;
  work[2 * n + 1] = sum1;
  choleskySolve(core, 0, 2, work, 2 * n);
  const common0 = work[2 * n], common1 = work[2 * n + 1], theta0 = theta[0], theta1 = theta[1];
  for (let k = 0, at = 0, m = 0; k < n; k++, at += 2, m += 4) {
    const change0 = work[at] + mass[k] * (inverses[m] * common0 + inverses[m + 1] * common1);
    const change1 = work[at + 1] +
      mass[k] * (inverses[m + 2] * common0 + inverses[m + 3] * common1);
    points[k] = theta0 * (beta[at] + 2 * change0);
    points[width + k] = theta1 * (beta[at + 1] + 2 * change1);
    beta[at] += relax * change0;
    beta[at + 1] += relax * change1;
  }
}
