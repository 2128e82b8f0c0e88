/**
 * Each unit as one vector of features. A group's regression needs only the sum of its members'
 * vectors, and a unit's loss in a group is linear in its own.
 */

import type { Random } from "../../lib/core/random.ts";

/**
 * With z the q variables (grouped regressors, common ones, the outcome), a unit's features are z in
 * each period, the lower triangle of Σzz', a one, and in an unbalanced panel a one for each period
 * in which it is seen.
 */
export interface Features {
  readonly units: number;
  readonly periods: number;
  readonly q: number;
  readonly nGrouped: number;
  readonly balanced: boolean;
  readonly demeaned: boolean;
  /** Where the triangle starts in a unit's features. */
  readonly productsAt: number;
  /** Where the one is. The ones of the periods follow it. */
  readonly oneAt: number;
  /** The number of features. */
  readonly width: number;
  /** Units × features. */
  readonly values: Float64Array;
}

/** A sample of `units` units, one from each of as many equal stretches of their order. */
export function sample(features: Features, units: number, draws: Random): Features {
  const { width } = features, values = new Float64Array(units * width);
  const edge = (i: number): number => Math.floor(i * features.units / units);
  for (let i = 0; i < units; i++) {
    const at = (edge(i) + draws.below(edge(i + 1) - edge(i))) * width;
    values.set(features.values.subarray(at, at + width), i * width);
  }
  return { ...features, units, values };
}
