/**
 * The simulation of Su, Shi and Phillips (2014, Tables 2 to 6) at N = 100, beside the printed figures.
 * `deno run bench/classo_tables.ts [DRAWS] [DESIGN] [OPTIONS]`, where DESIGN is 1, 2, 3, 3-gmm or all,
 * and OPTIONS is JSON with further options of `classo`.
 */

import { matchGroups } from "../lib/classify/matching.ts";
import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { aligner } from "../lib/report/text.ts";
import type { Draw, Generator } from "../lib/simulate/draw.ts";
import { classificationRate } from "../lib/simulate/measures.ts";
import { SU_SHI_PHILLIPS } from "../lib/simulate/su_shi_phillips.ts";
import { dot, sum } from "../linalg/vector.ts";
import { classo, type Fit, grouped, transform } from "../mod.ts";
import { CONSTANTS, PRINTED, type Printed, PRINTED_DRAWS } from "./classo_printed.ts";

const [drawsText = "200", only = "all", optionsText = "{}"] = Deno.args;
const draws = Number(drawsText), options = JSON.parse(optionsText);

/** A simulated figure and its simulation error. */
type Figure = readonly [value: number, error: number];

/** One fit's share of misclassified units, and its squared error in each true group. */
interface Outcome {
  readonly error: number;
  readonly squares: readonly number[];
}

function mean(values: readonly number[]): Figure {
  const v = Float64Array.from(values), centre = sum(v) / v.length, d = v.map((x) => x - centre);
  return [centre, Math.sqrt(dot(d, d) / (v.length - 1) / v.length)];
}

function outcome(fit: Fit, { membership, coefficients }: Draw): Outcome {
  const matched = matchGroups(membership, fit.membership);
  const squares = coefficients.map(([truth], k) => {
    // Where too few groups were found, a true group gets the estimate that most of its units have.
    const found = fit.membership.filter((_, i) => membership[i] === k + 1);
    const group = matched[k] >= 0 ? matched[k] : matchGroups(found.map(() => 1), found)[0];
    return (fit.coefficients[group][0] - truth) ** 2;
  });
  return { error: 1 - classificationRate(fit.membership, membership), squares };
}

/** The groups' RMSEs weighted by their shares, with an error by the delta method. */
function weightedRmse(outcomes: readonly Outcome[], shares: readonly number[]): Figure {
  const roots = shares.map((_, k) => Math.sqrt(mean(outcomes.map((o) => o.squares[k]))[0]));
  const [value, error] = mean(
    outcomes.map(({ squares }) => shares.reduce((s, w, k) => s + w * squares[k] / roots[k], 0)),
  );
  return [value, error / 2];
}

/** A figure beside the printed one, starred if above it by two errors of their difference. */
function beside([value, error]: Figure, printed: number | null): string[] {
  const worse = printed !== null &&
    value - printed > 2 * error * Math.sqrt(1 + draws / PRINTED_DRAWS);
  return [
    `${value.toFixed(4)} (${error.toFixed(4)})${worse ? "*" : " "}`,
    printed?.toFixed(4) ?? "-",
  ];
}

function table(generate: Generator, { n, t, error, rmse, oracle }: Printed): string[] {
  const found: Outcome[][] = CONSTANTS.map(() => []), known: Outcome[] = [];
  const odd = CONSTANTS.map(() => ({ short: 0, unconverged: 0 }));
  let shares: number[] = [];
  for (let seed = 1; seed <= draws; seed++) {
    const draw = generate(n, t, random(seed)), { panel, membership } = draw;
    const { y } = orFail(transform({ scale: "none" })(panel)).design;
    const variance = (dot(y, y) - sum(y) ** 2 / y.length) / (y.length - 1);
    CONSTANTS.forEach((constant, c) => {
      const lambda = constant * variance / Math.sqrt(t);
      const fit = orFail(classo({ groups: 3, lambda, ...options })(panel));
      found[c].push(outcome(fit, draw));
      if (fit.nGroups < 3) odd[c].short++;
      if (!fit.converged) odd[c].unconverged++;
    });
    const truth = orFail(grouped({ groups: membership })(panel));
    known.push(outcome(truth, draw));
    shares = truth.groupSizes.map((size) => size / n);
  }
  const rows = [
    ["C", "Misclassified ", "Printed", "RMSE ", "Printed", "Under 3 groups", "Unconverged"],
    ...CONSTANTS.map((constant, c) => [
      String(constant),
      ...beside(mean(found[c].map((o) => o.error)), error[c]),
      ...beside(weightedRmse(found[c], shares), rmse[c]),
      ...Object.values(odd[c]).map(String),
    ]),
    ["Oracle", "", "", ...beside(weightedRmse(known, shares), oracle)],
  ];
  return rows.flatMap(aligner(rows));
}

console.log(
  `${draws} draws; simulation errors in brackets; * is above the printed figure by over two errors.`,
);
for (const name of Object.keys(PRINTED) as (keyof typeof PRINTED)[]) {
  if (only !== "all" && name !== `su-shi-phillips-${only}`) continue;
  for (const printed of PRINTED[name].filter(({ n, t }) => n === 100 && t >= 20)) {
    console.log(`\n${name}, N = ${printed.n}, T = ${printed.t}`);
    console.log(table(SU_SHI_PHILLIPS[name], printed).join("\n"));
  }
}
