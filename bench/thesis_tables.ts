/**
 * Tables 7.1 to 7.4 of den Heijer (2025) beside the printed figures, with the true numbers of groups
 * and factors. `deno run bench/thesis_tables.ts [DRAWS] [METHOD] [OPTIONS]`, where METHOD is gfe,
 * andoBai, suJu, classo or all, and OPTIONS is JSON with further options. Six groups with factors
 * get a quarter of the draws.
 */

import { matchGroups } from "../lib/classify/matching.ts";
import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { aligner } from "../lib/report/text.ts";
import { DEN_HEIJER } from "../lib/simulate/den_heijer.ts";
import type { Draw } from "../lib/simulate/draw.ts";
import { classificationRate } from "../lib/simulate/measures.ts";
import { sum } from "../linalg/vector.ts";
import { andoBai, classo, type Fit, gfe, suJu } from "../mod.ts";
import { PRINTED, type Printed, PRINTED_DRAWS } from "./thesis_printed.ts";

const [drawsText = "200", only = "all", optionsText = "{}"] = Deno.args;
const options = JSON.parse(optionsText);

const ESTIMATORS = {
  gfe: (groups: number) => gfe({ groups, ...options }),
  andoBai: (groups: number) => andoBai({ groups, factors: 1, ...options }),
  suJu: (groups: number) => suJu({ groups, factors: groups, ...options }),
  classo: (groups: number) => classo({ groups, ...options }),
};

type Method = keyof typeof ESTIMATORS;

const average = (values: readonly number[]): number => sum(values) / values.length;

/** One fit's share of units in their true group, and its means over the true groups' coefficients. */
function outcome(
  fit: Fit,
  { membership, coefficients }: Draw,
): Record<"classified" | "square" | "covered" | "width", number> {
  const matched = matchGroups(membership, fit.membership);
  const cells = coefficients.flatMap((row, k) => {
    // A true group that has no match gets the estimates of its first unit.
    const found = matched[k] >= 0 ? matched[k] : fit.membership[membership.indexOf(k + 1)] - 1;
    return row.map((truth, j) => ({
      miss: fit.coefficients[found][j] - truth,
      ends: fit.confidenceIntervals[found][j].map((end) => end - truth),
    }));
  });
  return {
    classified: classificationRate(fit.membership, membership),
    square: average(cells.map(({ miss }) => miss * miss)),
    covered: average(cells.map(({ ends }) => ends[0] <= 0 && ends[1] >= 0 ? 1 : 0)),
    width: average(cells.map(({ ends }) => ends[1] - ends[0])),
  };
}

function row(method: Method, printed: Printed): string[] {
  const [n, t, groups, classified, , rmse, width, , coverage, bootstrap] = printed;
  const { design } = PRINTED[method], six = groups === 6;
  const generate = DEN_HEIJER[`den-heijer-${design}${six ? "-six" : ""}`];
  const draws = Math.max(2, Math.ceil(Number(drawsText) / (six && design === 2 ? 4 : 1)));
  let milliseconds = 0, unconverged = 0;
  const outcomes = Array.from({ length: draws }, (_, seed) => {
    const draw = generate(n, t, random(seed, n, t)), start = performance.now();
    const fit = orFail(ESTIMATORS[method](groups)(draw.panel));
    milliseconds += performance.now() - start;
    if (!fit.converged) unconverged++;
    return outcome(fit, draw);
  });
  const figure = (key: keyof typeof outcomes[0]): [value: number, error: number] => {
    const values = outcomes.map((one) => one[key]), value = average(values);
    return [value, Math.sqrt(average(values.map((v) => (v - value) ** 2)) / (draws - 1))];
  };
  // Two errors of the difference between two simulations, and the printed figure's rounding.
  const margin = (error: number): number => 2 * error * Math.sqrt(1 + draws / PRINTED_DRAWS) + 5e-4;
  const cell = (value: number, error: number, short: boolean): string =>
    `${value.toFixed(4)} (${error.toFixed(4)})${short ? "*" : " "}`;
  const [share, shareError] = figure("classified"), [covered, coveredError] = figure("covered");
  const [square, squareError] = figure("square"), root = Math.sqrt(square);
  const rootError = squareError / (2 * root);
  return [
    ...[n, t, groups, draws].map(String),
    cell(share, shareError, classified - share > margin(shareError)),
    classified.toFixed(3),
    cell(root, rootError, root - rmse > margin(rootError)),
    rmse.toFixed(3),
    cell(covered, coveredError, covered < 0.92 || covered > 0.97),
    ...[coverage, bootstrap, figure("width")[0], width].map((value) => value?.toFixed(3) ?? "-"),
    String(unconverged),
    (milliseconds / draws).toFixed(1),
  ];
}

const HEADINGS = [
  ...["N", "T", "G", "Draws", "Classified ", "Printed", "RMSE ", "Printed", "Coverage "],
  ...["Printed", "Bootstrap", "Width", "Printed", "Unconverged", "ms"],
];

console.log(
  "Simulation errors in brackets; * is worse than printed by over two errors, or coverage outside 92% to 97%.",
);
for (const method of Object.keys(ESTIMATORS) as Method[]) {
  if (only !== "all" && only !== method) continue;
  const { table, design, rows: printed } = PRINTED[method];
  const rows = [HEADINGS, ...printed.map((one) => row(method, one))];
  console.log(`\nTable ${table}: ${method} on design ${design}`);
  console.log(rows.flatMap(aligner(rows)).join("\n"));
}
