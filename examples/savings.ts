/**
 * The savings application of Su, Shi and Phillips: do inflation and interest rates move saving the
 * same way in every country? Run it with `deno run --allow-read examples/savings.ts FILE`, where FILE
 * has the columns country, year, saving, lagsaving, cpi, interest and gdp.
 */

import { classo, lmTest, type Panel, panel, pooled, readCsv, summary } from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

if (Deno.args.length !== 1) {
  console.error("Usage: deno run --allow-read examples/savings.ts FILE");
  Deno.exit(2);
}

const table = orExit(readCsv({})(Deno.readFileSync(Deno.args[0])));
const model = (formula: string): Panel =>
  orExit(panel({ formula, unit: "country", time: "year" })(table));
const show = (title: string, text: string): void => console.log(`== ${title}\n\n${text}\n`);

// The published results standardize each country's series and assign by relative distance.
const published = { scale: "unit", assign: "relative" } as const;

const still = model("saving ~ cpi + interest + gdp");
show("Static model", summary(orExit(classo({ ...published, groups: 2, lambdaScale: 0.2 })(still))));

const dynamic = model("saving ~ lagsaving + cpi + interest + gdp");
const options = { ...published, lambdaScale: 1.5485, biasCorrection: "jackknife" } as const;
show(
  "Dynamic model, one group",
  summary(orExit(pooled({ scale: "unit", biasCorrection: "jackknife" })(dynamic))),
);
show("Dynamic model, two groups", summary(orExit(classo({ ...options, groups: 2 })(dynamic))));

const chosen = orExit(classo({ ...options, groups: [1, 2, 3, 4, 5], criterion: "paper" })(dynamic));
show(
  "Groups by the paper's criterion",
  [
    ...(chosen.selection?.path ?? []).flatMap(({ nGroups, criteria }) =>
      criteria === null ? [] : [`K = ${nGroups}: ${criteria.paper.toFixed(4)}`]
    ),
    `It picks K = ${chosen.nGroups}.`,
  ].join("\n"),
);

const tested = orExit(lmTest(classo, { options })(dynamic));
show(
  "Groups by the LM test",
  [
    ...(tested.lmTest?.steps ?? []).map(({ nGroups, statistic, pValue, holmPValue }) =>
      `K = ${nGroups}: J = ${statistic.toFixed(3)}, p = ${pValue.toFixed(4)}, Holm p = ${
        holmPValue.toFixed(4)
      }`
    ),
    `It stops at K = ${tested.nGroups}.`,
  ].join("\n"),
);
