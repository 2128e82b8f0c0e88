/** Stage 5: unpenalized estimates for the groups that were found. */

import { type Matrix, tensor } from "../../linalg/matrix.ts";
import type { Classified } from "../classify/classify.ts";
import { type Partition, renumber } from "../classify/labels.ts";
import { fail } from "../core/error.ts";
import { choice, type Spec } from "../core/options.ts";
import { type Step, step } from "../core/stage.ts";
import { count, names, show } from "../core/wording.ts";
import { regress, type Regression } from "../moments/regression.ts";
import { type Design, halves, isGmm } from "../transform/design.ts";
import type { Transformed } from "../transform/transform.ts";
import { residualDf } from "./covariance.ts";
import { type Estimated, estimatedFit } from "./estimated.ts";
import type { BiasCorrection } from "./fit.ts";
import { hansenTest } from "./hansen.ts";
import { rowResults } from "./rows.ts";
import { sandwichOf } from "./sandwich.ts";

/** Options of the post-Lasso stage. */
export interface PostLassoOptions {
  /** `none` (default), or `jackknife` for the split-panel jackknife of Dhaene and Jochmans (2015). */
  readonly biasCorrection?: BiasCorrection;
}

export const postLassoSpec: Spec<PostLassoOptions> = {
  biasCorrection: choice(
    ["none", "jackknife"],
    "Correction of the 1/T bias in dynamic models (default none).",
  ),
};

function describeGroup(
  { panel }: Transformed,
  { labels, count: groups }: Partition,
  k: number,
): string {
  if (groups === 1) return "the panel";
  const members = panel.units.filter((_, i) => labels[i] === k);
  return `group ${k + 1} (${members.length === 1 ? "unit" : "units"} ${names(members, 3)})`;
}

function regressOrFail(
  transformed: Transformed,
  design: Design,
  partition: Partition,
  half?: string,
): Regression {
  const found = regress(design, partition.labels, partition.count);
  if (!("column" in found)) return found;
  const term = show(transformed.terms[transformed.positions.indexOf(found.column)]);
  const cause = found.group < 0
    ? "the groups' slopes cannot be told apart from the common coefficients or period effects"
    : isGmm(design)
    ? `the instruments do not identify the coefficient on ${term} in ${
      describeGroup(transformed, partition, found.group)
    }`
    : `${term} is constant or collinear with other regressors in ${
      describeGroup(transformed, partition, found.group)
    }`;
  fail(
    "model",
    half === undefined
      ? `Cannot estimate the coefficients: ${cause}. Change the formula, or use larger groups.`
      : `Cannot apply the jackknife: in the ${half} half of the periods, ${cause}. Set biasCorrection to "none".`,
  );
}

/** Twice the full estimate less the mean of those on the two halves of each unit's periods. */
function jackknife(transformed: Transformed, partition: Partition, full: Matrix): Matrix {
  const [first, second] = halves(transformed.design)
    .map((half, h) =>
      regressOrFail(transformed, half, partition, h === 0 ? "first" : "second").coefficients.data
    );
  return tensor(full.shape, full.data.map((value, at) => 2 * value - (first[at] + second[at]) / 2));
}

function checkedPartition({ membership, transformed: { panel } }: Classified): Partition {
  if (
    membership?.length !== panel.units.length ||
    !membership.every((k) => Number.isInteger(k) && k >= 0)
  ) {
    fail(
      "option",
      `The membership must hold a whole number, zero or more, for each of the ${
        count(panel.units.length, "unit")
      }, but is ${show(membership)}.`,
    );
  }
  return renumber(membership);
}

/** Least squares or two-stage least squares in each group (Mehrabani 2023, eqs. 2.9 and 2.13). */
export function postLasso(
  { biasCorrection = "none" }: PostLassoOptions,
): Step<Classified, Estimated> {
  return step((classified) => {
    const { transformed } = classified,
      { design, positions } = transformed,
      partition = checkedPartition(classified);
    const regression = regressOrFail(transformed, design, partition),
      groups = [...Array(partition.count).keys()];
    const sandwiches = groups.map((k) => sandwichOf(regression, k, positions));
    const exact = sandwiches.findIndex((sums) => residualDf(sums) < 1);
    if (exact >= 0) {
      fail(
        "model",
        `Cannot estimate standard errors: ${
          describeGroup(transformed, partition, exact)
        } has no more rows ` +
          "than parameters. Use fewer regressors or larger groups.",
      );
    }
    const coefficients = biasCorrection === "jackknife"
      ? jackknife(transformed, partition, regression.coefficients)
      : regression.coefficients;
    const rows = rowResults(transformed, partition.labels, coefficients);
    const hansen = isGmm(design) ? { hansen: groups.map((k) => hansenTest(regression, k)) } : {};
    return estimatedFit(classified, partition, {
      biasCorrection,
      coefficients,
      sandwiches,
      ...rows,
      ...hansen,
    });
  });
}
