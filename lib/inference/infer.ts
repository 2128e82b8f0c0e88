/** Stage 6: standard errors, tests and intervals. It needs no data, so it also runs on a finished fit. */

import { fail } from "../core/error.ts";
import { choice, number, type Spec, toggle } from "../core/options.ts";
import { type Step, step } from "../core/stage.ts";
import { list, names } from "../core/wording.ts";
import { type Covariance, COVARIANCES, type Kernel } from "./covariance.ts";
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

/**
 * For each term, whether the estimator has too little to sum over. Scores add to zero, so those of
 * a lone unit or period vanish, and so do those of two that mirror each other.
 */
function degenerate(vcov: Vcov, { cluster, white, nClusters, nPeriods }: Sandwich): boolean[] {
  return nClusters.map((units, j) =>
    vcov === "cluster"
      ? units < 2 || cluster[j][j] < 1e-20 * white[j][j]
      : vcov === "driscoll-kraay" && nPeriods < 3
  );
}

/** The chosen estimator, with White's in its place for the degenerate terms. */
function covarianceOf(vcov: Vcov, sums: Sandwich, kernel: Kernel): Covariance {
  const chosen = COVARIANCES[vcov](sums, kernel), white = COVARIANCES.white(sums, kernel);
  const source = degenerate(vcov, sums).map((replaced) => replaced ? white : chosen);
  return {
    matrix: source.map(({ matrix }, j) =>
      matrix[j].map((value, l) => source[l] === source[j] ? value : 0)
    ),
    factors: source.map(({ factors }, j) => factors[j]),
    df: source.map(({ df }, j) => df[j]),
  };
}

function notesOn(fit: Estimated, vcov: Vcov, lags: number): string[] {
  const where = (chosen: (sums: Sandwich) => readonly boolean[]): string =>
    list(
      fit.sandwiches.map(chosen).flatMap((marks, k) => {
        const terms = fit.terms.filter((_, j) => marks[j]), group = `group ${k + 1}`;
        return terms.length === 0
          ? []
          : [terms.length === marks.length ? group : `${names(terms)} in ${group}`];
      }),
    );
  const replaced = where((sums) => degenerate(vcov, sums));
  const few = where((sums) =>
    degenerate(vcov, sums).map((white, j) => vcov === "cluster" && !white && sums.nClusters[j] < 5)
  );
  const differenced = fit.instruments.length > 0 && fit.effects !== "none";
  const cause = vcov === "cluster"
    ? "too few units vary to cluster on"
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
      covarianceOf(vcov, sums, { ticks: fit.ticks, lags })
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
