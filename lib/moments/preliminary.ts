/** Stage 2: each unit's loss, and its estimate on its own. */

import type { Matrix } from "../../linalg/matrix.ts";
import { dot, quantile, sum } from "../../linalg/vector.ts";
import { fail } from "../core/error.ts";
import { choice, type Spec } from "../core/options.ts";
import { type Step, step } from "../core/stage.ts";
import { count, names } from "../core/wording.ts";
import {
  type Design,
  freeRows,
  hasShared,
  isGmm,
  takeUnits,
  unitCount,
} from "../transform/design.ts";
import type { Transformed } from "../transform/transform.ts";
import { unitMoments, type Weights } from "./from_rows.ts";
import { linearModel, type Model } from "./model.ts";
import { minimisers, type Moments, takeMoments, unitLoss } from "./moments.ts";
import { regress, type Regression } from "./regression.ts";

/** Options of the preliminary stage. */
export interface PreliminaryOptions {
  /** The weight matrix of each unit's GMM loss: `identity` (default), or `two-stage`, (Zᵢ'Zᵢ/T)⁻¹. */
  readonly weights?: Weights;
}

export const preliminarySpec: Spec<PreliminaryOptions> = {
  weights: choice(
    ["identity", "two-stage"],
    "Weight matrix of each unit's GMM loss (default identity).",
  ),
};

/** The result of the preliminary stage. Estimates are on the working scale. */
export interface Preliminary {
  /** The stage before. */
  readonly transformed: Transformed;
  /** Every unit's loss, and the fit of any grouping. */
  readonly model: Model;
  /** The units that have an estimate of their own. Only they enter a penalized solver. */
  readonly solved: Int32Array;
  /** The losses of those units. */
  readonly moments: Moments;
  /** Their estimates, units × grouped slopes. */
  readonly estimates: Matrix;
  /** The residual variance with a slope for every unit. */
  readonly variance: number;
  /** What the user should know so far. */
  readonly notes: readonly string[];
}

/** The units that can be estimated on their own, and words for those that cannot. */
export function screenUnits(
  { working, panel }: Transformed,
  moments: Moments,
): { solved: Int32Array; rest: string } {
  const p = working.nGrouped, singular = new Set(minimisers(moments, 1e-10).singular);
  const solved: number[] = [], short: string[] = [], flat: string[] = [];
  panel.units.forEach((label, i) => {
    if (freeRows(working, i) <= p) short.push(label);
    else if (singular.has(i)) flat.push(label);
    else solved.push(i);
  });
  const why = isGmm(working)
    ? "instruments that do not identify the slopes"
    : "a constant or collinear regressor";
  const rest = [
    ...short.length > 0
      ? [
        `too few periods for ${count(p, "coefficient")} in ${count(short.length, "unit")} (${
          names(short)
        })`,
      ]
      : [],
    ...flat.length > 0 ? [`${why} in ${count(flat.length, "unit")} (${names(flat)})`] : [],
  ].join("; ");
  if (solved.length < 2 || solved.length < unitCount(working) / 2) {
    fail(
      "model",
      `Cannot estimate each unit on its own, as this method must: ${rest}. Use fewer regressors, ` +
        "name in the option common those that need no grouping, or use pooled or grouped.",
    );
  }
  return { solved: Int32Array.from(solved), rest };
}

/** The regression with a slope for every one of the `solved` units. */
function regressUnits(design: Design, solved: Int32Array): Regression {
  const found = regress(
    takeUnits(design, solved).design,
    Int32Array.from(solved.keys()),
    solved.length,
  );
  if (!("column" in found)) return found;
  fail(
    "model",
    "Cannot estimate each unit on its own: the units' slopes cannot be told apart from the common " +
      "coefficients or period effects. This happens when a regressor follows one time path in all " +
      "units, or when there are too few periods. Drop that regressor or the period effects.",
  );
}

/** By GMM a unit's estimate has heavy tails, so the median unit stands for all. */
function residualVariance(
  design: Design,
  solved: Int32Array,
  moments: Moments,
  estimates: Matrix,
  periods: number,
  fit?: Regression,
): number {
  const p = design.nGrouped, free = Float64Array.from(solved, (i) => freeRows(design, i) - p);
  const ssr = free.map((_, i) => {
    if (fit === undefined) {
      return Math.max(0, periods * unitLoss(moments, i, estimates.data, i * p));
    }
    const { starts } = fit.sorted.design;
    return dot(fit.residuals, fit.residuals, starts[i], starts[i + 1]);
  });
  if (isGmm(design)) return quantile(ssr.map((value, i) => value / free[i]), 0.5);
  return sum(ssr) / Math.max(1, sum(free) - (fit?.nShared ?? 0));
}

/** Forms the moments and estimates each unit on its own (Mehrabani 2023, eqs. 2.8 and 2.12). */
export function preliminary(options: PreliminaryOptions): Step<Transformed, Preliminary> {
  return step((transformed) => {
    const { working } = transformed, { weights = "identity" } = options;
    if (options.weights !== undefined && !isGmm(working)) {
      fail(
        "option",
        "The option weights applies to GMM only. Name instruments after | in the formula, or leave it out.",
      );
    }
    const plain = hasShared(working) ? undefined : linearModel(working, weights);
    const { solved, rest } = screenUnits(
      transformed,
      plain?.moments ?? unitMoments(working, working.y, 1, weights),
    );
    const fit = plain && !isGmm(working) ? undefined : regressUnits(working, solved);
    const model = plain ?? linearModel(working, weights, fit);
    const moments = rest === "" ? model.moments : takeMoments(model.moments, solved);
    const { estimates } = minimisers(moments);
    const variance = residualVariance(working, solved, moments, estimates, model.periods, fit);
    const blank = transformed.panel.units.filter((_, i) => freeRows(working, i) === 0);
    const notes = [
      ...transformed.notes,
      ...rest === "" ? [] : [
        `Some units have no estimate of their own and were classified by best fit afterwards: ${rest}.`,
      ],
      ...blank.length === 0 ? [] : [
        `Nothing is left after the transform of ${count(blank.length, "unit")} (${
          names(blank)
        }). ` +
        "All groups fit such a unit equally, so it is listed in the largest.",
      ],
    ];
    return { transformed, model, solved, moments, estimates, variance, notes };
  });
}
