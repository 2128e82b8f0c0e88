/** Stage 5: unpenalized estimates for the groups that were found. */

import { type Matrix, tensor } from "../../linalg/matrix.ts";
import type { Classified } from "../classify/classify.ts";
import { type Partition, renumber } from "../classify/labels.ts";
import { fail } from "../core/error.ts";
import { choice, type Spec } from "../core/options.ts";
import { type Step, step } from "../core/stage.ts";
import { count, show } from "../core/wording.ts";
import { LINKS } from "../moments/links.ts";
import { regress, type Regression } from "../moments/regression.ts";
import { type Design, halves, isGmm } from "../transform/design.ts";
import type { Transformed } from "../transform/transform.ts";
import { binaryEstimates } from "./binary.ts";
import { residualDf } from "./covariance.ts";
import { type Estimated, estimatedFit, type Unpenalized } from "./estimated.ts";
import type { BiasCorrection } from "./fit.ts";
import { hansenTest } from "./hansen.ts";
import { rowResults } from "./rows.ts";
import { sandwichOf } from "./sandwich.ts";
import { cannotEstimate, causeOf, describeGroup } from "./unidentified.ts";

/** Options of the post-Lasso stage. */
export interface PostLassoOptions {
  /** `none` (default), or `jackknife` for the split-panel jackknife of Dhaene and Jochmans (2015). */
  readonly biasCorrection?: BiasCorrection;
}

export const postLassoSpec: Spec<PostLassoOptions> = {
  biasCorrection: choice<BiasCorrection>(
    ["none", "jackknife"],
    "Correction of the 1/T bias in dynamic and binary models (default none).",
  ),
};

/** Least squares or two-stage least squares in each group (Mehrabani 2023, eqs. 2.9 and 2.13). */
function linearEstimates(transformed: Transformed, partition: Partition): Unpenalized {
  const { design, positions } = transformed, groups = [...Array(partition.count).keys()];
  const fit = (rows: Design, half?: number): Regression => {
    const found = regress(rows, partition.labels, partition.count);
    return "column" in found ? cannotEstimate(causeOf(transformed, partition, found), half) : found;
  };
  const regression = fit(design);
  return {
    coefficients: regression.coefficients,
    sandwiches: groups.map((k) => sandwichOf(regression, k, positions)),
    details: isGmm(design) ? { hansen: groups.map((k) => hansenTest(regression, k)) } : {},
    onHalves: () =>
      halves(design).map((half, h) => ({ coefficients: fit(half, h).coefficients, notes: [] })),
    rowsAt: (coefficients) => rowResults(transformed, partition.labels, coefficients),
  };
}

/** Twice the full estimate less the mean of those on the two halves of each unit's periods. */
function jackknife(
  { coefficients: full, onHalves }: Unpenalized,
): { coefficients: Matrix; notes: readonly string[] } {
  const parts = onHalves(), [first, second] = parts.map(({ coefficients }) => coefficients.data);
  return {
    coefficients: tensor(
      full.shape,
      full.data.map((value, at) => 2 * value - (first[at] + second[at]) / 2),
    ),
    notes: parts.flatMap(({ notes }) => notes),
  };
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

/** Least squares, two-stage least squares or maximum likelihood in each group. */
export function postLasso(
  { biasCorrection = "none" }: PostLassoOptions,
): Step<Classified, Estimated> {
  return step((classified) => {
    const { transformed } = classified, { family } = transformed;
    if (family !== "gaussian" && biasCorrection === "analytic") {
      fail(
        "option",
        `The family "${family}" has no analytic bias correction. Set biasCorrection to "jackknife".`,
      );
    }
    const partition = checkedPartition(classified);
    const found = family === "gaussian"
      ? linearEstimates(transformed, partition)
      : binaryEstimates(transformed, LINKS[family], partition);
    const { sandwiches } = found;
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
    const { coefficients, notes } = biasCorrection === "jackknife"
      ? jackknife(found)
      : { coefficients: found.coefficients, notes: [] };
    return estimatedFit(
      { ...classified, notes: [...classified.notes ?? transformed.notes, ...notes] },
      partition,
      { biasCorrection, coefficients, sandwiches, ...found.rowsAt(coefficients), ...found.details },
    );
  });
}
