/**
 * Over-relaxed ADMM for the fusion problem (Mehrabani 2023, section 5), written in primal-dual form
 * so that a pair needs only its dual.
 */

import { apart, type Components, components } from "../../linalg/components.ts";
import { type PairKernels, pairKernels } from "../../linalg/simd/pairs.ts";
import { dot, sum } from "../../linalg/vector.ts";
import type { Solver } from "../../lib/solver/iterate.ts";
import { curvature, type Graph, imbalance } from "./graph.ts";
import { meanRows, takeBlocks } from "./rows.ts";
import { updateCoefficients, type Woodbury, woodbury } from "./woodbury.ts";

/** Where a solve starts. */
export interface Start {
  /** n×p. */
  readonly beta: Float64Array;
  /** p pair planes; zero if absent. */
  readonly duals?: Float64Array;
}

/** The ADMM between two blocks of sweeps. */
export interface AdmmState extends Start {
  readonly steps: number;
  readonly system: Woodbury;
  /** The total pull of the duals on each node, n×p. */
  readonly pull: Float64Array;
  /** The nodes that are joined by duals inside their balls. */
  readonly fused: Components;
  /** The answer so far: β averaged within `fused`, n×p. The rest is measured there. */
  readonly snapped: Float64Array;
  /** The objective less the least loss without a penalty. */
  readonly excess: number;
  /** The duality gap. */
  readonly gap: number;
  /** The part of the gap that is due to duals not pulling in full along their pairs. */
  readonly slack: number;
}

/** A dual that a projection left on its sphere is never this far inside, relative to the radius. */
const INSIDE = 1 - 1e-12;

/** An excess below this share of Σ β'Aβ is lost in rounding. */
const NEGLIGIBLE = 1e-12;

/** The amount against which a gap is small or not. Unlike the objective, it is free of the cᵢ. */
export function gapScale({ b, own }: Graph, excess: number): number {
  return excess + NEGLIGIBLE * dot(b, own) + Number.MIN_VALUE;
}

function load(graph: Graph, duals: Float64Array | undefined): PairKernels {
  const pairs = pairKernels(graph.n, graph.p);
  pairs.reach.set(graph.reach);
  pairs.mass.fill(0).set(graph.mass);
  if (duals) pairs.duals.set(duals);
  else pairs.duals.fill(0);
  return pairs;
}

/** The state at `beta` and the duals in `pairs`, which must be within their balls. */
function assess(
  graph: Graph,
  lambda: number,
  pairs: PairKernels,
  beta: Float64Array,
): Omit<AdmmState, "steps" | "system"> {
  const { n, p, mass, sizes } = graph, { width, points, force } = pairs;
  const fused = components(pairs.link(lambda * INSIDE)), pull = new Float64Array(n * p);
  const snapped = takeBlocks(meanRows(beta, fused, sizes), p, fused.labels);
  for (let k = 0; k < n; k++) {
    for (let j = 0; j < p; j++) {
      points[j * width + k] = snapped[k * p + j];
      pull[k * p + j] = mass[k] * force[j * width + k];
    }
  }
  const sums = pairs.measure(lambda), slack = 2 * Math.max(0, sums.slack);
  const excess = imbalance(graph, snapped) + 2 * sums.penalty;
  const gap = imbalance(graph, snapped, pull) + slack;
  return { beta, duals: pairs.duals.slice(), pull, fused, snapped, excess, gap, slack };
}

/** The system for the next step. */
function retune(graph: Graph, { system, steps, gap, slack }: AdmmState): Woodbury {
  if (steps < 8 || steps % 4 !== 0) return system;
  const share = slack / gap;
  if (share > 0.99) return woodbury(graph, system.theta * 2);
  if (share < 0.01 && slack > 0) return woodbury(graph, system.theta / 2);
  return system;
}

/**
 * The solver of `graph` at λ. A step is a block of sweeps, and the residual is the relative gap.
 * `stiffness` multiplies the first ϑ: more suits a problem in which most pairs fuse.
 */
export function admm(graph: Graph, lambda: number, start: Start, stiffness = 1): Solver<AdmmState> {
  const { n, p, mass, sizes } = graph, sweeps = Math.ceil(10 + 0.5 * Math.sqrt(n));
  const init = (): AdmmState => {
    const total = sum(mass);
    const theta = stiffness * curvature(graph) * Math.sqrt(total) / total;
    return {
      beta: lambda === 0 ? graph.own : start.beta,
      duals: start.duals,
      steps: 0,
      system: woodbury(graph, theta),
      pull: new Float64Array(n * p),
      fused: { labels: apart(n), count: n },
      snapped: start.beta,
      excess: 0,
      gap: Infinity,
      slack: 0,
    };
  };
  const step = (state: AdmmState): AdmmState => {
    const pairs = load(graph, state.duals), system = retune(graph, state);
    const beta = state.beta.slice(), work = new Float64Array((n + 2) * p);
    pairs.points.fill(0);
    if (state.steps === 0) {
      // The pull of the starting duals is not known yet; a sweep with all points at zero finds it.
      pairs.sweep(lambda, 1);
    } else {
      for (let k = 0; k < n; k++) {
        for (let j = 0; j < p; j++) {
          pairs.force[j * pairs.width + k] = state.pull[k * p + j] / mass[k];
        }
      }
    }
    for (let left = sweeps; left > 0; left--) {
      // The last sweep is not relaxed, which leaves the duals within their balls.
      const relax = left > 1 ? 1.8 : 1;
      updateCoefficients(graph, system, pairs, beta, relax, work);
      pairs.sweep(lambda, relax);
    }
    return { ...assess(graph, lambda, pairs, beta), steps: state.steps + 1, system };
  };
  return { init, step, residual: ({ gap, excess }) => gap / gapScale(graph, excess) };
}
