import { count } from "../core/wording.ts";
import type { Run } from "../simulate/run_file.ts";
import { type Average, averageMeasures } from "../simulate/study.ts";
import { aligner, wrap } from "./text.ts";

/** The means of a Monte Carlo run with their simulation errors, and what went wrong in it. */
export function studySummary({ study, records }: Run): string {
  const ours = averageMeasures(records.map(({ measures }) => measures)),
    oracle = averageMeasures(records.map((record) => record.oracle));
  const cell = (value?: Average): string =>
    value ? `${value.mean.toFixed(4)} (${value.error.toFixed(4)})` : "";
  const table = [
    ["", "Mean (error)", "Draws", ...oracle.size > 0 ? ["Oracle"] : []],
    ...[...ours].map((
      [name, value],
    ) => [
      name,
      cell(value),
      String(value.draws),
      ...oracle.size > 0 ? [cell(oracle.get(name))] : [],
    ]),
  ];
  const failed = records.filter(({ error }) => error !== undefined),
    rough = records.filter(({ converged }) => converged === false);
  const draws = count(study.draws, "draw");
  return [
    `${study.method} on ${study.design}, N = ${study.nUnits}, T = ${study.nPeriods}: ` +
    `${records.length} of ${draws}`,
    ...ours.size > 0 ? table.flatMap(aligner(table)).map((line) => line.trimEnd()) : [],
    ...rough.length > 0 ? [`${count(rough.length, "fit")} did not converge.`] : [],
    ...failed.length > 0
      ? wrap(
        "",
        `${count(failed.length, "draw")} had no fit. Draw ${failed[0].draw}: ${failed[0].error}`,
      )
      : [],
  ].join("\n");
}
