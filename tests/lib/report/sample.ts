/** Fits for the report tests: small real ones, and one whose numbers a test can choose. */

import { readCsv, unitwise } from "../../../mod.ts";
import { panelOf } from "../../support/data.ts";
import { right } from "../../support/results.ts";

export function samplePanel(file = "static_30x20.csv", formula = "y ~ x1 + x2") {
  const table = right(
    readCsv({})(Deno.readFileSync(new URL(`../../data/${file}`, import.meta.url))),
  );
  return panelOf(table, formula);
}

/** One group per unit, each with a slope near `slope`. */
export function unitSlopes(labels, slope = 1, term = "x") {
  const rows = labels.flatMap((id, i) =>
    [1, 2, 3, 4, 5].map((t) => ({ id, t, [term]: t, y: slope * (t + Math.sin(i + t * t) / 10) }))
  );
  const data = panelOf(rows, "y ~ .");
  return right(unitwise({})(data));
}
