/** The fusion problem on nodes, each a set of units that share their coefficients. */

import { cholesky, choleskySolve } from "../../linalg/cholesky.ts";
import { type Components, componentsWithin, squaredDistance } from "../../linalg/components.ts";
import { MOST_PAIR_BYTES, pairBytes, pairIndex, rowStart } from "../../linalg/simd/pairs.ts";
import { norm, quantile, sum } from "../../linalg/vector.ts";
import { fail } from "../../lib/core/error.ts";
import { count } from "../../lib/core/wording.ts";
import { sumBlocks } from "../../lib/moments/moments.ts";
import type { FusionProblem } from "./problem.ts";
import { meanRows, takeBlocks } from "./rows.ts";

/**
 * Minimise Σₖ (βₖ'Aₖβₖ − 2bₖ'βₖ) + 2λ Σ_{l<k} massₖ·massₗ·reachₖₗ‖βₖ − βₗ‖. The dual yₖₗ of a pair
 * lies in a ball of radius λ·reachₖₗ, and pulls on node k by massₖ·massₗ·yₖₗ.
 */
export interface Graph {
  readonly n: number;
  readonly p: number;
  /** n×p×p. */
  readonly a: Float64Array;
  /** n×p. */
  readonly b: Float64Array;
  /** The units in each node. */
  readonly sizes: Float64Array;
  /** Each node's weight in the augmented term: the root of Aₖ's geometric mean eigenvalue. */
  readonly mass: Float64Array;
  /** A pair plane. */
  readonly reach: Float64Array;
  /** The Cholesky factor of each Aₖ. */
  readonly factors: Float64Array;
  /** Where each node's own loss is least, n×p. */
  readonly own: Float64Array;
}

/** The whole problem as a graph. */
export interface FullGraph extends Graph {
  /** Each unit's node. Only units with equal preliminary estimates share one. */
  readonly nodeOf: Int32Array;
  /** Each node's preliminary estimate, n×p. */
  readonly preliminary: Float64Array;
}

/** Preliminary estimates this close, relative to their usual length, are equal to rounding. */
const TIE = 1e-12;

/** A graph of these nodes, whose `reach` is left for the caller to fill. */
function nodes(p: number, a: Float64Array, b: Float64Array, sizes: Float64Array): Graph {
  const n = sizes.length, factors = new Float64Array(a.length), own = b.slice();
  const mass = new Float64Array(n), reach = new Float64Array(rowStart(n));
  for (let k = 0; k < n; k++) {
    factorize(a, k * p * p, p, factors, k * p * p);
    choleskySolve(factors, k * p * p, p, own, k * p);
    let logs = 0;
    for (let j = 0; j < p; j++) logs += Math.log(factors[(k * p + j) * p + j]);
    mass[k] = Math.exp(logs / p);
  }
  return { n, p, a, b, sizes, mass, reach, factors, own };
}

/** Writes the Cholesky factor of a block that only rounding could make singular. */
export function factorize(a: Float64Array, at: number, p: number, out: Float64Array, to = 0): void {
  if (cholesky(a, at, p, out, to, 0)) return;
  fail(
    "numerical",
    "Cannot solve the penalized problem: the regressors are collinear to rounding. " +
      "Rescale them, or drop one.",
  );
}

function checkMemory(n: number, p: number): void {
  const bytes = pairBytes(n, p);
  if (bytes <= MOST_PAIR_BYTES) return;
  fail(
    "model",
    `Cannot fuse ${count(n, "unit")} with ${count(p, "coefficient")} each: their pairs need ` +
      `${(bytes / 2 ** 30).toFixed(1)} GB, and the solver can address 4 GB. ` +
      "Fit a sample of the units, or use fewer regressors.",
  );
}

/** The graph of a problem. Units with equal preliminary estimates have infinite weight, and fuse. */
export function fullGraph({ moments, preliminary, kappa }: FusionProblem): FullGraph {
  const [units, p] = preliminary.shape, { data } = preliminary;
  checkMemory(units, p);
  const lengths = new Float64Array(units);
  for (let i = 0; i < units; i++) lengths[i] = norm(data.subarray(i * p, (i + 1) * p));
  const ties = componentsWithin(data, p, kappa > 0 ? TIE * quantile(lengths, 0.5) : -1);
  const { labels, count: n } = ties, points = meanRows(data, ties);
  const graph = nodes(
    p,
    sumBlocks(moments.a.data, labels, n),
    sumBlocks(moments.b.data, labels, n),
    sumBlocks(new Float64Array(units).fill(1), labels, n),
  );
  const { sizes, mass, reach } = graph, share = sizes.map((size, k) => size / mass[k]);
  for (let k = 1; k < n; k++) {
    const row = rowStart(k), factor = share[k] / (2 * units);
    for (let l = 0; l < k; l++) {
      const square = squaredDistance(points, p, k, l);
      const value = factor * share[l] / (kappa === 2 ? square : square ** (kappa / 2));
      if (!(value > 0 && value < Infinity)) {
        fail(
          "numerical",
          `The adaptive weights are out of the range of numbers with kappa ${kappa}. ` +
            "Lower kappa, or rescale the variables.",
        );
      }
      reach[row + l] = value;
    }
  }
  return { ...graph, nodeOf: labels, preliminary: points };
}

/** Adds up the pair planes of `from` between the parts that became the nodes of `to`. */
function mergePlanes(
  from: Graph,
  to: Graph,
  labels: Int32Array,
  planes: Float64Array,
  out: Float64Array,
  reversed: 1 | -1,
): void {
  const { n, mass } = from, share = new Float64Array(n), row = new Float64Array(to.n);
  for (let k = 0; k < n; k++) share[k] = mass[k] / to.mass[labels[k]];
  for (let at = 0, outAt = 0; outAt < out.length; at += rowStart(n), outAt += rowStart(to.n)) {
    // Parts are numbered by their first node, so the nodes before k are in the parts before `seen`.
    for (let k = 1, seen = 1; k < n; k++) {
      const start = at + rowStart(k), part = labels[k], first = outAt + rowStart(part);
      for (let l = 0; l < k; l++) row[labels[l]] += share[l] * planes[start + l];
      for (let m = 0; m < part; m++) {
        out[first + m] += share[k] * row[m];
        row[m] = 0;
      }
      row[part] = 0;
      for (let m = part + 1; m < seen; m++) {
        out[outAt + rowStart(m) + part] += reversed * share[k] * row[m];
        row[m] = 0;
      }
      if (part === seen) seen++;
    }
  }
}

/** The problem in which the nodes of each part must share their coefficients. */
export function collapse(graph: Graph, { labels, count }: Components): Graph {
  if (count === graph.n) return graph;
  const add = (values: Float64Array): Float64Array => sumBlocks(values, labels, count);
  const merged = nodes(graph.p, add(graph.a), add(graph.b), add(graph.sizes));
  mergePlanes(graph, merged, labels, graph.reach, merged.reach, 1);
  return merged;
}

/** The duals of `merged`, a {@link collapse} of `graph`, that pull as `duals` did. */
export function collapseDuals(
  graph: Graph,
  merged: Graph,
  labels: Int32Array,
  duals: Float64Array,
): Float64Array {
  if (merged === graph) return duals;
  const out = new Float64Array(graph.p * merged.reach.length);
  mergePlanes(graph, merged, labels, duals, out, -1);
  return out;
}

/** The problem among `members` alone, with the linear terms `b` in place of theirs. */
export function subgraph(graph: Graph, members: Int32Array, b: Float64Array): Graph {
  const { p } = graph;
  const part = nodes(
    p,
    takeBlocks(graph.a, p * p, members),
    b,
    takeBlocks(graph.sizes, 1, members),
  );
  for (let k = 1; k < part.n; k++) {
    for (let l = 0; l < k; l++) {
      part.reach[rowStart(k) + l] = graph.reach[pairIndex(members[k], members[l])];
    }
  }
  return part;
}

/**
 * The curvature of a unit's loss along each coefficient, as a geometric mean over the nodes. The
 * diagonal of A is scaled so that its product is the determinant, which allows for collinearity.
 */
export function curvatures({ n, p, a, mass, sizes }: Graph): Float64Array {
  const logs = new Float64Array(p);
  let determinants = 0;
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < p; j++) logs[j] += Math.log(a[(k * p + j) * p + j]);
    determinants += Math.log(mass[k] * mass[k] / sizes[k]);
  }
  const shift = determinants - sum(logs) / p;
  return logs.map((total) => Math.exp((total + shift) / n));
}

/**
 * Σₖ‖βₖ − β̃ₖ‖² in the norm of Aₖ, where β̃ₖ is the best reply to the total pull of the duals on node
 * k. Without a pull, this is by how much the loss at β exceeds its least value.
 */
export function imbalance(graph: Graph, beta: Float64Array, pull?: Float64Array): number {
  const { n, p, factors, own } = graph, solved = new Float64Array(p);
  let total = 0;
  for (let k = 0; k < n; k++) {
    const block = k * p * p, at = k * p;
    for (let j = 0; j < p; j++) {
      // Entry j of L'(β − own) + L⁻¹·pull, for A = LL'.
      let entry = 0;
      if (pull) {
        entry = pull[at + j];
        for (let i = 0; i < j; i++) entry -= factors[block + j * p + i] * solved[i];
        solved[j] = entry /= factors[block + j * p + j];
      }
      for (let i = j; i < p; i++) {
        entry += factors[block + i * p + j] * (beta[at + i] - own[at + i]);
      }
      total += entry * entry;
    }
  }
  return total;
}

/** The coefficients that are best when all the nodes share them, repeated for each node. */
export function pooled(graph: Graph): Float64Array {
  const { n, p, a, b, sizes } = graph, labels = new Int32Array(n);
  const add = (values: Float64Array): Float64Array => sumBlocks(values, labels, 1);
  return takeBlocks(nodes(p, add(a), add(b), add(sizes)).own, p, labels);
}
