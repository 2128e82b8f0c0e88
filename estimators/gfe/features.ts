/**
 * Stage 2 of grouped fixed effects: each unit as one vector of features. A group's regression needs
 * only the sum of its members' vectors, and a unit's loss in a group is linear in its own.
 */

import { columns } from "../../linalg/matrix.ts";
import { orthonormalize } from "../../linalg/qr.ts";
import { dot } from "../../linalg/vector.ts";
import { canonicalOrder } from "../../lib/classify/canonical_order.ts";
import type { Random } from "../../lib/core/random.ts";
import { type Step, step } from "../../lib/core/stage.ts";
import { takeUnits, unitCount } from "../../lib/transform/design.ts";
import { splitPeriods } from "../../lib/transform/shared.ts";
import type { Transformed } from "../../lib/transform/transform.ts";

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

/** The result of the preliminary stage. */
export interface Summarised {
  readonly transformed: Transformed;
  /** The panel's index of each unit in `features`. */
  readonly order: Int32Array;
  readonly features: Features;
  /** What a sum of squares of 1 in the features is in the user's units. */
  readonly pooledSsr: number;
}

/**
 * The variables are cleared of period effects and made orthonormal, so the outcome becomes the
 * residual of the pooled regression. That changes no grouping's residuals but for their scale.
 */
export const summarise: Step<Transformed, Summarised> = step((transformed) => {
  const order = canonicalOrder(transformed.design),
    { design } = takeUnits(transformed.design, order);
  const { starts, period, nPeriods: periods, nGrouped, demeaned } = design,
    split = splitPeriods(design);
  const z = [...columns(design.x), design.y].map((v) => split(v).residuals), q = z.length;
  const { r } = orthonormalize(z, 0, period.length);
  const units = unitCount(design), balanced = period.length === units * periods;
  const productsAt = periods * q, oneAt = productsAt + q * (q + 1) / 2;
  const width = oneAt + 1 + (balanced ? 0 : periods), values = new Float64Array(units * width);
  for (let i = 0; i < units; i++) {
    const at = i * width, from = starts[i], to = starts[i + 1];
    for (let j = 0, next = at + productsAt; j < q; j++) {
      const v = z[j];
      for (let row = from; row < to; row++) values[at + period[row] * q + j] = v[row];
      for (let l = 0; l <= j; l++) values[next++] = dot(v, z[l], from, to);
    }
    values[at + oneAt] = 1;
    for (let row = from; !balanced && row < to; row++) values[at + oneAt + 1 + period[row]] = 1;
  }
  return {
    transformed,
    order,
    features: { units, periods, q, nGrouped, balanced, demeaned, productsAt, oneAt, width, values },
    // An outcome that the pooled model fits exactly is left with rounding errors only.
    pooledSsr: r[q * q - 1] ** 2 || Number.EPSILON * dot(design.y, design.y),
  };
});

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
