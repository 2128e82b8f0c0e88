/** What the later stages need to know about a model, whatever its loss. */

import { copy, type Matrix } from "../../linalg/matrix.ts";
import { dot } from "../../linalg/vector.ts";
import {
  type Design,
  hasShared,
  isGmm,
  lessSlopes,
  periodCount,
  takeUnits,
  unitCount,
} from "../transform/design.ts";
import { unitMoments, type Weights } from "./from_rows.ts";
import { minimisers, type Moments, sumByGroup, unitLoss } from "./moments.ts";
import { netOfShared, regress, type Regression, type Unidentified } from "./regression.ts";

/** The units' losses in their grouped slopes, at given values of the shared parameters. */
export interface Losses {
  readonly moments: Moments;
  /** The common coefficients behind them. */
  readonly common: Float64Array;
}

/** The unpenalized fit of one grouping, on the working scale. */
export interface GroupFit extends Losses {
  /** Groups × grouped slopes. */
  readonly centres: Matrix;
  /** The residual sum of squares. */
  readonly ssr: number;
  /** Minus twice the log-likelihood, where the model is not linear. */
  readonly deviance?: number;
  /** Every unit's exact loss at group k's coefficients, where `moments` only approximate it. */
  readonly lossesAt?: (k: number) => Float64Array;
}

/** Losses made anew, and the shift of all slopes that goes with them; no penalty here sees a shift. */
export interface Refitted extends Losses {
  readonly shift: Float64Array;
}

/** A model as the solvers and the classification see it. */
export interface Model extends Losses {
  /** T in the papers' objectives: the number of distinct periods. */
  readonly periods: number;
  /** The outcome behind `moments`, net of the shared parameters; only a linear model has one. */
  readonly outcome?: Float64Array;
  /** Fits a grouping of all units; undefined if it leaves some coefficient unidentified. */
  readonly fitGroups: (labels: Int32Array, count: number) => GroupFit | undefined;
  /** Why `fitGroups` has no fit for a grouping, where that can be separation. */
  readonly whyNoFit?: (labels: Int32Array, count: number) => string | undefined;
  /**
   * The losses made anew around the given slopes of some units: with the shared parameters at their
   * best, or a likelihood expanded there. Undefined where the losses are fixed.
   */
  readonly refit?: (units: Int32Array, slopes: Matrix, previous: Losses) => Refitted;
}

function withoutShared(
  design: Design,
  { coefficients, periodEffects }: Regression,
): { common: Float64Array; outcome: Float64Array } {
  const common = coefficients.data.slice(design.nGrouped, design.x.shape[1]);
  return { common, outcome: netOfShared(design, common, periodEffects) };
}

function lossesAt(
  design: Design,
  found: Regression,
  periods: number,
  weights: Weights,
): Losses {
  const { common, outcome } = withoutShared(design, found);
  return { moments: unitMoments(design, outcome, periods, weights), common };
}

function fitFromMoments(
  losses: Losses,
  periods: number,
  labels: Int32Array,
  count: number,
): GroupFit | undefined {
  const sums = sumByGroup(losses.moments, labels, count),
    { estimates, singular } = minimisers(sums);
  if (singular.length > 0) return undefined;
  let loss = 0;
  for (let k = 0; k < count; k++) loss += unitLoss(sums, k, estimates.data, k * estimates.shape[1]);
  return { ...losses, centres: estimates, ssr: Math.max(0, loss * periods) };
}

/** The pooled regression of what the units' own slopes leave of the outcome. */
function regressRest(solved: Design, slopes: Matrix): Regression | Unidentified {
  const units = new Int32Array(unitCount(solved));
  return regress({ ...solved, y: lessSlopes(solved, units.map((_, i) => i), slopes) }, units, 1);
}

/**
 * The linear model of a design. `shared` is a regression that supplies the starting values of the
 * shared parameters, where there are any.
 */
export function linearModel(design: Design, weights: Weights, shared?: Regression): Model {
  const periods = periodCount(design), p = design.nGrouped;
  const { common, outcome } = shared
    ? withoutShared(design, shared)
    : { common: new Float64Array(0), outcome: design.y };
  const start = { moments: unitMoments(design, outcome, periods, weights), common };
  const fitFromRows = (labels: Int32Array, count: number): GroupFit | undefined => {
    const found = regress(design, labels, count);
    if ("column" in found) return undefined;
    const centres = copy(found.coefficients.hi(count, p));
    const losses = hasShared(design) ? lossesAt(design, found, periods, weights) : start;
    return { ...losses, centres, ssr: dot(found.residuals, found.residuals) };
  };
  const refit: Model["refit"] = (units, slopes) => {
    const found = regressRest(takeUnits(design, units).design, slopes);
    // Only the units outside the solver, such as the never treated, identify the shared parameters.
    if ("column" in found) return { ...start, shift: new Float64Array(p) };
    return {
      ...lossesAt(design, found, periods, weights),
      shift: found.coefficients.data.slice(0, p),
    };
  };
  return {
    ...start,
    periods,
    outcome,
    fitGroups: isGmm(design) || hasShared(design)
      ? fitFromRows
      : (labels, count) => fitFromMoments(start, periods, labels, count),
    refit: hasShared(design) && !isGmm(design) ? refit : undefined,
  };
}
