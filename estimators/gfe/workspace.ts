/** Groupings, the parameters that fit them, and each unit's loss under those parameters. */

import { innerProducts } from "../../linalg/simd/inner_products.ts";
import type { Features } from "./features.ts";
import { Tallies } from "./tallies.ts";

/** A grouping with its least-squares fit. It is never changed once made. */
export interface Grouping {
  readonly labels: Int32Array;
  /** One tally for each group. */
  readonly sums: Float64Array;
  /** The sum of squares, plus the charge for what is not identified. */
  readonly cost: number;
}

/** Scratch space for a search with one number of groups. No result depends on what it held before. */
export class Workspace {
  readonly tallies: Tallies;
  /** For each group, θ = (−β, 1). */
  readonly thetas: Float64Array[];
  /** For each group, its effects. */
  readonly alphas: Float64Array[];
  /** Units × groups, written by `measure`. */
  readonly losses: Float64Array;
  /** The total of the digests, written by `pool`. */
  readonly total: Float64Array;
  /** For moves of one unit: two tallies, the total with them, and a number for each group. */
  readonly trial: Float64Array;
  readonly trialTotal: Float64Array;
  readonly leverages: Float64Array;
  private readonly weights: Float64Array;

  constructor(readonly features: Features, readonly groups: number) {
    const perGroup = (length: number): Float64Array[] =>
      Array.from({ length: groups }, () => new Float64Array(length));
    this.tallies = new Tallies(features);
    this.thetas = perGroup(features.q);
    this.alphas = perGroup(features.periods);
    this.losses = new Float64Array(features.units * groups);
    this.total = new Float64Array(this.tallies.digestLength);
    this.trial = new Float64Array(2 * this.tallies.stride);
    this.trialTotal = new Float64Array(this.tallies.digestLength);
    this.leverages = new Float64Array(groups);
    this.weights = new Float64Array(groups * features.width);
  }

  /** Totals the digests in `sums`, and returns their cost. */
  pool(sums: Float64Array): number {
    const { tallies, total } = this;
    total.fill(0);
    for (let at = 0; at < sums.length; at += tallies.stride) tallies.pool(total, sums, at, 1);
    return tallies.cost(total);
  }

  /** The grouping with these labels. From a `near` one, only the units that differ are summed. */
  grouping(labels: Int32Array, near?: Grouping): Grouping {
    const { tallies } = this, { stride } = tallies;
    const sums = near ? near.sums.slice() : new Float64Array(this.groups * stride);
    for (let i = 0; i < labels.length; i++) {
      if (near) {
        if (near.labels[i] === labels[i]) continue;
        tallies.add(sums, near.labels[i] * stride, i, -1);
      }
      tallies.add(sums, labels[i] * stride, i, 1);
    }
    for (let at = 0; at < sums.length; at += stride) tallies.digest(sums, at);
    return { labels, sums, cost: this.pool(sums) };
  }

  /** Sets `thetas` and `alphas` to the least-squares estimates for a grouping. */
  estimate({ sums }: Grouping): void {
    const { tallies, thetas, alphas } = this;
    this.pool(sums);
    for (let g = 0; g < this.groups; g++) {
      tallies.slopes(this.total, sums, g * tallies.stride, thetas[g]);
      tallies.effects(sums, g * tallies.stride, thetas[g], alphas[g]);
    }
  }

  /** Moves group g's effects a `share` of the way to unit i's path under the group's slopes. */
  approach(g: number, i: number, share: number): void {
    const { values, width, q, periods, balanced, oneAt } = this.features;
    const theta = this.thetas[g], alpha = this.alphas[g];
    for (let t = 0; t < periods; t++) {
      if (!balanced && values[i * width + oneAt + 1 + t] === 0) continue;
      let path = 0;
      for (let j = 0; j < q; j++) path += values[i * width + t * q + j] * theta[j];
      alpha[t] += share * (path - alpha[t]);
    }
  }

  /** Sets `losses` to each unit's Σₜ(z'θ − α)² in each group (eq. 2.10). */
  measure(): void {
    const { values, units, width, q, periods, productsAt, oneAt, balanced } = this.features;
    const { weights, groups } = this;
    for (let g = 0; g < groups; g++) {
      const theta = this.thetas[g], alpha = this.alphas[g], at = g * width;
      let squares = 0;
      for (let t = 0; t < periods; t++) {
        for (let j = 0; j < q; j++) weights[at + t * q + j] = -2 * alpha[t] * theta[j];
        if (balanced) squares += alpha[t] * alpha[t];
        else weights[at + oneAt + 1 + t] = alpha[t] * alpha[t];
      }
      for (let j = 0, next = at + productsAt; j < q; j++) {
        for (let l = 0; l <= j; l++) weights[next++] = (l < j ? 2 : 1) * theta[j] * theta[l];
      }
      weights[at + oneAt] = squares;
    }
    innerProducts(values, units, weights, groups, width, this.losses);
    if (this.tallies.tied) this.absorbLevels();
  }

  /** A unit's own effect takes up the mean of the group's effects over the periods in which it is seen. */
  private absorbLevels(): void {
    const { values, units, width, periods, oneAt } = this.features, { groups, losses } = this;
    for (let i = 0; i < units; i++) {
      const seen = i * width + oneAt + 1;
      for (let g = 0; g < groups; g++) {
        const alpha = this.alphas[g];
        let total = 0, rows = 0;
        for (let t = 0; t < periods; t++) {
          total += values[seen + t] * alpha[t];
          rows += values[seen + t];
        }
        losses[i * groups + g] -= total * total / rows;
      }
    }
  }

  /** The group other than `except` in which unit i's loss is least. */
  nearest(i: number, except = -1): number {
    const { groups, losses } = this;
    let best = 0, least = Infinity;
    for (let g = 0; g < groups; g++) {
      const loss = losses[i * groups + g];
      if (loss < least && g !== except) best = g, least = loss;
    }
    return best;
  }

  /** Each unit's nearest group under the current parameters. */
  assign(): Int32Array {
    const labels = new Int32Array(this.features.units);
    this.measure();
    for (let i = 0; i < labels.length; i++) labels[i] = this.nearest(i);
    return labels;
  }
}
