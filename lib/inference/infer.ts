/** Stage 6: standard errors, tests and intervals. It needs no data, so it also runs on a finished fit. */

import { fail } from "../core/error.ts";
import { choice, number, type Spec, toggle } from "../core/options.ts";
import { type Step, step } from "../core/stage.ts";
import { list } from "../core/wording.ts";
import { type Covariance, COVARIANCES } from "./covariance.ts";
import { tQuantile, twoSidedTail } from "./distributions.ts";
import type { Estimated } from "./estimated.ts";
import type { Fit, Grid, Sandwich, Vcov } from "./fit.ts";

/** Options of the inference stage. */
export interface InferOptions {
  /** The covariance estimator: `cluster` (by unit; default), `classical`, `white` or `driscoll-kraay`. */
  readonly vcov?: Vcov;
  /** Whether to apply small-sample factors and use t distributions. True by default. */
  readonly smallSample?: boolean;
  /** The lags of `driscoll-kraay`. By default ⌊4·(T/100)^(2/9)⌋. */
  readonly lags?: number;
}

export const inferSpec: Spec<InferOptions> = {
  vcov: choice(
    ["cluster", "classical", "white", "driscoll-kraay"],
    "Covariance estimator (default cluster, by unit).",
  ),
  smallSample: toggle("Small-sample factors and t distributions (default on)."),
  lags: number(
    { min: 0, whole: true },
    "Lags of driscoll-kraay (default from the number of periods).",
  ),
};

/** Starts every note of this stage, so that a second run can replace those of the first. */
const NOTE = "Standard errors: ";

/** Whether the estimator has too little to sum over: one unit's scores, or one period's, add to zero. */
function degenerate(vcov: Vcov, sums: Sandwich): boolean {
  return vcov === "cluster"
    ? sums.nClusters.some((g) => g < 2)
    : vcov === "driscoll-kraay" && sums.nPeriods < 3;
}

function notesOn(fit: Estimated, vcov: Vcov, lags: number): string[] {
  const groups = (chosen: (sums: Sandwich) => boolean): string => {
    const found = fit.sandwiches.flatMap((sums, k) => chosen(sums) ? [String(k + 1)] : []);
    return found.length === 0 ? "" : `${found.length === 1 ? "group" : "groups"} ${list(found)}`;
  };
  const replaced = groups((sums) => degenerate(vcov, sums));
  const few = groups((sums) =>
    vcov === "cluster" && !degenerate(vcov, sums) && Math.min(...sums.nClusters) < 5
  );
  const differenced = fit.instruments.length > 0 && fit.effects !== "none";
  const cause = vcov === "cluster"
    ? "a single unit cannot be clustered"
    : "driscoll-kraay needs three periods";
  return [
    replaced && `${cause}, so those of ${replaced} are White's.`,
    few && `those of ${few} are clustered on fewer than 5 units, and are unreliable.`,
    differenced && (vcov === "classical" || vcov === "white") &&
    `"${vcov}" ignores the serial correlation of differenced errors. Prefer "cluster".`,
    vcov === "driscoll-kraay" && lags > fit.times.length / 2 &&
    `${lags} lags are more than half the periods, which makes them too small. Lower lags.`,
  ].flatMap((note) => note ? [NOTE + note] : []);
}

function scaled({ matrix, factors }: Covariance): Grid {
  return matrix.map((row, j) => row.map((value, l) => value * Math.sqrt(factors[j] * factors[l])));
}

/** Adds standard errors, tests of a zero coefficient and 95% intervals. */
export function infer(options: InferOptions): Step<Estimated, Fit> {
  return step((fit) => {
    const {
      vcov = "cluster",
      smallSample = true,
      lags = Math.floor(4 * (fit.times.length / 100) ** (2 / 9)),
    } = options;
    if (options.lags !== undefined && vcov !== "driscoll-kraay") {
      fail(
        "option",
        `The option lags applies to vcov "driscoll-kraay" only, but vcov is "${vcov}". Set vcov, or leave lags out.`,
      );
    }
    const found = fit.sandwiches.map((sums) =>
      COVARIANCES[degenerate(vcov, sums) ? "white" : vcov](sums, { ticks: fit.ticks, lags })
    );
    const covariances = found.map((covariance) =>
      smallSample ? scaled(covariance) : covariance.matrix
    );
    const standardErrors = covariances.map((matrix) =>
      matrix.map((row, j) => Math.sqrt(Math.max(0, row[j])))
    );
    const critical = new Map<number, number>();
    const each = <A>(make: (estimate: number, error: number, df: number) => A): A[][] =>
      fit.coefficients.map((row, k) =>
        row.map((value, j) =>
          make(value, standardErrors[k][j], smallSample ? found[k].df[j] : Infinity)
        )
      );
    const confidenceIntervals = each((estimate, error, df): [number, number] => {
      if (!Number.isFinite(estimate + error)) {
        fail(
          "numerical",
          "A coefficient or its standard error is not finite. Check the data for extreme values, or rescale them.",
        );
      }
      if (!critical.has(df)) critical.set(df, tQuantile(0.975, df));
      const margin = (critical.get(df) as number) * error;
      return [estimate - margin, estimate + margin];
    });
    return {
      ...fit,
      vcov,
      smallSample,
      lags: vcov === "driscoll-kraay" ? lags : null,
      covariances,
      standardErrors,
      statistics: each((estimate, error) => error > 0 ? estimate / error : null),
      pValues: each((estimate, error, df) => error > 0 ? twoSidedTail(estimate / error, df) : null),
      confidenceIntervals,
      notes: [...fit.notes.filter((note) => !note.startsWith(NOTE)), ...notesOn(fit, vcov, lags)],
    };
  });
}
