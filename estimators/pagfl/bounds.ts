/** The ends of the automatic λ path. */

import { squaredDistance } from "../../linalg/components.ts";
import { rowStart } from "../../linalg/simd/pairs.ts";
import { quantile, sum } from "../../linalg/vector.ts";
import { curvatures, type FullGraph, type Graph, pooled } from "./graph.ts";

/** Beyond this many neighbours the start stays where it is, which errs on the low side. */
const MOST_NEIGHBOURS = 64;

/**
 * A λ from which all the units are certain to fuse. With g the gradient per unit at the pooled
 * solution, the pulls nₖnₗ(gₖ − gₗ)/N balance every node, and there each is within its ball.
 */
export function fusingLambda(graph: Graph): number {
  const { n, p, a, b, sizes, mass, reach } = graph,
    beta = pooled(graph),
    g = new Float64Array(n * p);
  for (let r = 0; r < n * p; r++) {
    let entry = b[r];
    for (let j = 0; j < p; j++) entry -= a[r * p + j] * beta[j];
    g[r] = entry / sizes[Math.floor(r / p)];
  }
  const share = sizes.map((size, k) => size / mass[k]);
  let most = 0;
  for (let k = 1; k < n; k++) {
    for (let l = 0, at = rowStart(k); l < k; l++, at++) {
      const needed = share[k] * share[l] * Math.sqrt(squaredDistance(g, p, k, l)) / reach[at];
      if (needed > most) most = needed;
    }
  }
  return most / sum(sizes);
}

/**
 * About the λ at which clusters of `size` units first form. Where m units lie within d of one, their
 * pull (λ/N)·m·d^−κ has to match the gradient 2·A·d of its loss.
 */
export function clusteringLambda(graph: FullGraph, kappa: number, size: number): number {
  const { n, p, preliminary } = graph;
  const m = Math.max(1, Math.min(Math.ceil(size) - 1, n - 1, MOST_NEIGHBOURS));
  const nearest = new Float64Array(m), radii = new Float64Array(n);
  for (let k = 0; k < n; k++) {
    nearest.fill(Infinity);
    for (let l = 0; l < n; l++) {
      const square = squaredDistance(preliminary, p, k, l);
      if (square >= nearest[m - 1] || l === k) continue;
      let at = m - 1;
      for (; at > 0 && nearest[at - 1] > square; at--) nearest[at] = nearest[at - 1];
      nearest[at] = square;
    }
    radii[k] = Math.sqrt(nearest[m - 1]);
  }
  return Math.min(...curvatures(graph)) * quantile(radii, 0.05) ** (kappa + 1) *
    graph.nodeOf.length / m;
}
