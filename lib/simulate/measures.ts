/** How well a fit recovers the truth behind a simulated panel. */

import { contingency, matchGroups } from "../classify/matching.ts";
import type { Grid } from "../inference/fit.ts";

/** Groups and their coefficients, true or estimated. */
export interface Grouped {
  /** Each unit's group, from 1. */
  readonly membership: readonly number[];
  /** `[group][term]`. */
  readonly coefficients: Grid;
}

/** Normalized mutual information, I/√(H₁H₂). It is 1 for equal groupings, also with one group each. */
export function nmi(estimated: readonly number[], truth: readonly number[]): number {
  const table = contingency(estimated, truth), [rows, columns] = table.shape, n = truth.length;
  const left = new Float64Array(rows), right = new Float64Array(columns);
  table.data.forEach((shared, at) => {
    left[Math.floor(at / columns)] += shared;
    right[at % columns] += shared;
  });
  const entropy = (counts: Float64Array): number =>
    counts.reduce((h, c) => c > 0 ? h - c / n * Math.log(c / n) : h, 0);
  const a = entropy(left), b = entropy(right);
  if (a === 0 || b === 0) return a === b ? 1 : 0;
  return Math.min(1, Math.max(0, (a + b - entropy(table.data)) / Math.sqrt(a * b)));
}

/** The share of units in their true group, under the best one-to-one matching of labels. */
export function classificationRate(estimated: readonly number[], truth: readonly number[]): number {
  const matched = matchGroups(estimated, truth);
  return estimated.filter((k, i) => matched[k - 1] === truth[i] - 1).length / truth.length;
}

/** The root mean squared error of the coefficients over units and terms (Mehrabani 2023, eq. 6.1). */
export function rmse(estimated: Grouped, truth: Grouped): number {
  let squares = 0;
  truth.membership.forEach((k, i) => {
    const found = estimated.coefficients[estimated.membership[i] - 1];
    truth.coefficients[k - 1].forEach((value, j) => squares += (found[j] - value) ** 2);
  });
  return Math.sqrt(squares / (truth.membership.length * truth.coefficients[0].length));
}
