/**
 * Grouped trends: which countries share the path of their fertility, whatever its level? Run it with
 * `deno run --allow-read examples/smooth_paths.ts`.
 */

import { classo, E, grouped, panel, pipe, pooled, readCsv, summary } from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

const data = orExit(pipe(
  readCsv({})(Deno.readFileSync(new URL("gapminder.csv", import.meta.url))),
  E.flatMap(panel({ formula: "fertility ~ 1", unit: "country", time: "year" })),
));

const timeVarying = "trend", fit = orExit(classo({ timeVarying, groups: 3 })(data));
console.log(summary(fit));

const alternatives = {
  "One trend for all": pooled({ timeVarying }),
  "A trend per region": grouped({ timeVarying, groups: "region" }),
  "The latent groups": grouped({ timeVarying, groups: fit.membership }),
};
console.log(`\n${"".padEnd(20)}Residual SS  Change from 1955 to 2005`);
for (const [name, estimator] of Object.entries(alternatives)) {
  const { ssr, paths = [] } = orExit(estimator(data));
  const changes = paths.map((path) =>
    (path[path.length - 1][0] - path[0][0]).toFixed(1).padStart(6)
  );
  console.log(`${name.padEnd(20)}${ssr.toFixed(1).padStart(11)}${changes.join("")}`);
}
