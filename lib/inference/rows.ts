/** Residuals, fitted values and effects at the reported coefficients. */

import { type Matrix, toList } from "../../linalg/matrix.ts";
import { dot, sum } from "../../linalg/vector.ts";
import { type Design, lessSlopes, unitCount } from "../transform/design.ts";
import { splitPeriods } from "../transform/shared.ts";
import type { Transformed } from "../transform/transform.ts";
import type { Fit } from "./fit.ts";

/** The part of a fit that is by row, by unit or by period. */
export type RowResults = Pick<
  Fit,
  "rows" | "unitEffects" | "periodEffects" | "ssr" | "nObservations"
>;

/** The effects are those that fit best at the given coefficients, which may be bias-corrected. */
export function rowResults(
  { design, levels, effects }: Transformed,
  labels: Int32Array,
  coefficients: Matrix,
): RowResults {
  const { residuals, periodEffects } = splitPeriods(design)(
    lessSlopes(design, labels, coefficients),
  );
  const differenced = effects !== "none" && !design.demeaned;
  if (differenced) {
    for (let t = 1; t < periodEffects.length; t++) periodEffects[t] += periodEffects[t - 1];
  }
  const unitEffects = (): number[] => {
    const rest = lessSlopes(levels, labels, coefficients), { starts, period } = levels;
    if (design.periodEffects) rest.forEach((_, r) => rest[r] -= periodEffects[period[r]]);
    return Array.from(
      labels,
      (_, i) => sum(rest, starts[i], starts[i + 1]) / (starts[i + 1] - starts[i]) + 0,
    );
  };
  return {
    ...rowsOf(design, design.demeaned ? levels.y : design.y, residuals),
    unitEffects: effects === "none" ? null : unitEffects(),
    periodEffects: design.periodEffects ? toList(periodEffects) : null,
  };
}

/** The results by row, from what was observed and the residuals. */
export function rowsOf(
  design: Design,
  observed: Float64Array,
  residuals: Float64Array,
): Pick<Fit, "rows" | "ssr" | "nObservations"> {
  const unit = new Int32Array(observed.length), fitted = new Float64Array(observed.length);
  for (let i = 0; i < unitCount(design); i++) unit.fill(i, design.starts[i], design.starts[i + 1]);
  for (let r = 0; r < fitted.length; r++) fitted[r] = observed[r] - residuals[r];
  return {
    nObservations: residuals.length,
    ssr: dot(residuals, residuals),
    rows: {
      unit: toList(unit),
      period: toList(design.period),
      fitted: toList(fitted),
      residual: toList(residuals),
    },
  };
}

/** Whether a fit's rows are first differences: GMM and `gagfl` remove unit effects that way. */
export function isDifferenced(
  { instruments, breaks, effects }: Pick<Fit, "instruments" | "breaks" | "effects">,
): boolean {
  return effects !== "none" && (instruments.length > 0 || breaks !== undefined);
}
