/** The preliminary and penalized estimates, by term and in the units that are reported. */

import { type Matrix, tensor, toRows } from "../../linalg/matrix.ts";
import type { Details } from "../inference/fit.ts";
import type { Preliminary } from "../moments/preliminary.ts";
import type { Solution } from "../solver/penalized.ts";
import { unscale } from "../transform/scaling.ts";
import type { Grouping } from "./reassign.ts";

/** For each final group, the solver's cluster that gave it most units. */
function sources(solved: Int32Array, solution: Solution, { labels, count }: Grouping): Int32Array {
  const votes = new Map<number, number>(),
    most = new Int32Array(count),
    source = new Int32Array(count);
  solved.forEach((unit, i) => {
    const k = labels[unit],
      key = k * solution.count + solution.labels[i],
      tally = (votes.get(key) ?? 0) + 1;
    votes.set(key, tally);
    if (tally > most[k]) [most[k], source[k]] = [tally, solution.labels[i]];
  });
  return source;
}

/** The estimates that a penalized method adds to its fit. */
export function estimateDetails(
  preliminary: Preliminary,
  solution: Solution,
  grouping: Grouping,
): Details {
  const { solved, estimates, model, transformed: { scaling, positions, working } } = preliminary;
  const { labels, count, fit } = grouping, p = working.nGrouped, d = positions.length;
  const report = (
    n: number,
    slope: (i: number, j: number) => number,
    common: Float64Array,
  ): number[][] => {
    const all = tensor([n, d]);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < d; j++) {
        all.data[i * d + j] = j < p ? slope(i, j) : common[j - p];
      }
    }
    return toRows(unscale(all, scaling)).map((row) => positions.map((j) => row[j]));
  };
  const place = new Int32Array(labels.length).fill(-1),
    source = sources(solved, solution, grouping);
  solved.forEach((unit, i) => place[unit] = i);
  const byUnit = ({ data }: Matrix, common: Float64Array): number[][] =>
    report(
      labels.length,
      (i, j) => place[i] < 0 ? fit.centres.data[labels[i] * p + j] : data[place[i] * p + j],
      common,
    );
  return {
    preliminaryCoefficients: byUnit(estimates, model.common).map((row, i) =>
      place[i] < 0 ? null : row
    ),
    unitCoefficients: byUnit(solution.coefficients, solution.common),
    penalizedCoefficients: report(
      count,
      (k, j) => solution.centres.data[source[k] * p + j],
      solution.common,
    ),
  };
}
