/** The ADMM's ϑ, one for each coefficient. It sets the speed, not the solution. */

import { doubles } from "../../linalg/pool.ts";
import { rowStart } from "../../linalg/simd/pairs.ts";
import { sum, sumOfLogs } from "../../linalg/vector.ts";
import { curvatures, type Graph } from "./graph.ts";

/** Values of ϑ within this ratio are made equal, which allows the faster sweep. */
const EVEN = 30;

/** The most that one revision changes ϑ by. */
const MOST_CHANGE = 4;

/** After this many steps the revisions die away, so that the ADMM is sure to converge. */
const FREE_STEPS = 200;

function geometricMean(values: Float64Array): number {
  return Math.exp(sumOfLogs(values) / values.length);
}

function evened(theta: Float64Array): Float64Array {
  let low = Infinity, high = 0;
  for (let j = 0; j < theta.length; j++) {
    low = Math.min(low, theta[j]);
    high = Math.max(high, theta[j]);
  }
  return high > EVEN * low ? theta : theta.fill(geometricMean(theta));
}

/**
 * The first ϑ, which damps the slowest oscillation, that of two fused nodes among many. For n like
 * units, the augmented term of a pair is their curvature over √n.
 */
export function firstTheta(graph: Graph, stiffness: number): Float64Array {
  const each = curvatures(graph), typical = geometricMean(each);
  const factor = stiffness / (typical * Math.sqrt(sum(graph.mass) / Math.sqrt(typical)));
  for (let j = 0; j < each.length; j++) each[j] *= factor;
  return evened(each);
}

interface Iterate {
  readonly beta: Float64Array;
  readonly duals: Float64Array;
}

/** Moves ϑ toward half the ratio of how far the duals and the differences of β moved in one step. */
export function revisedTheta(
  { n, p, mass, reach }: Graph,
  theta: Float64Array,
  before: Iterate,
  after: Iterate,
  steps: number,
): Float64Array {
  const moves = doubles(n), old = before.duals, now = after.duals;
  const most = MOST_CHANGE ** Math.min(1, (FREE_STEPS / steps) ** 2);
  return evened(theta.map((current, j) => {
    for (let k = 0; k < n; k++) moves[k] = after.beta[k * p + j] - before.beta[k * p + j];
    let primal = 0, dual = 0;
    for (let k = 1; k < n; k++) {
      for (let l = 0, at = j * reach.length + rowStart(k); l < k; l++, at++) {
        const weight = mass[k] * mass[l], d = moves[k] - moves[l], y = now[at] - old[at];
        primal += weight * d * d;
        dual += weight * y * y;
      }
    }
    const change = Math.sqrt(Math.sqrt(dual / primal) / (2 * current)) || 1;
    return current * Math.min(most, Math.max(1 / most, change));
  }));
}
