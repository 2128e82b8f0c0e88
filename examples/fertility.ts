/**
 * The demographic transition: by how much does fertility fall as life expectancy rises, and is that
 * the same in every country? Run it with `deno run --allow-read examples/fertility.ts`.
 */

import { E, grouped, pagfl, panel, pipe, pooled, readCsv, summary } from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

const data = orExit(pipe(
  readCsv({})(Deno.readFileSync(new URL("gapminder.csv", import.meta.url))),
  E.flatMap(
    panel({ formula: "log(fertility) ~ lag(life_expectancy)", unit: "country", time: "year" }),
  ),
));

const fit = orExit(pagfl({ criterion: "icl" })(data));
console.log(summary(fit));

const alternatives = {
  "One slope for all": pooled({}),
  "A slope per region": grouped({ groups: "region" }),
  "The latent groups": grouped({ groups: fit.membership }),
  "  with period effects": grouped({ groups: fit.membership, effects: "twoways" }),
};
console.log(`\n${"".padEnd(22)}Residual SS  Slopes`);
for (const [name, estimator] of Object.entries(alternatives)) {
  const { ssr, coefficients } = orExit(estimator(data));
  const slopes = coefficients.map(([slope]) => slope.toFixed(3).padStart(8)).join("");
  console.log(`${name.padEnd(22)}${ssr.toFixed(2).padStart(11)}${slopes}`);
}
