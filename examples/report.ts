/**
 * A fit as a web page, or one of its figures as SVG, on standard output:
 *
 *     deno run --allow-read examples/report.ts > report.html
 *     deno run --allow-read examples/report.ts fusion > docs/images/fusion.svg
 */

import { E, figure, type FigureKind, htmlReport, pagfl, panel, pipe, readCsv } from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

const formula = "life_expectancy ~ year";
const fit = orExit(pipe(
  readCsv({})(Deno.readFileSync(new URL("gapminder.csv", import.meta.url))),
  E.flatMap(panel({ formula, unit: "country", time: "year" })),
  E.flatMap(pagfl({})),
));

const [kind] = Deno.args;
const write = kind === undefined
  ? htmlReport({ title: "The rise in life expectancy" })
  : figure({ kind: kind as FigureKind });
console.log(orExit(await write(fit)()).trimEnd());
