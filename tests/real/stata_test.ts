import { assertEquals } from "@std/assert";
import { run } from "../../cli/run.ts";
import { dataPath, rowsOf } from "../support/data.ts";
import { assertClose } from "../support/results.ts";

const published = rowsOf("real/../../reference/democracy_gfe.csv").find((row) => row.groups === 4)!;

for (const unit of ["country", "code"]) {
  Deno.test(`one command gets from the Stata file to four groups of ${unit}`, async () => {
    const seen = { out: "", err: "" };
    const status = await run([
      ...["gfe", "5yearpanel.dta", "--unit", unit, "--time", "year"],
      ...["--formula", "fhpolrigaug ~ lag(fhpolrigaug) + lag(lrgdpch)"],
      ...["--where", "samplebalancefe == 1 & year >= 1970"],
      ...["--groups", "4", "--slopes", "common", "--threads", "1", "--json"],
    ], {
      readFile: (name) => Deno.readFileSync(dataPath(`real/${name}`)),
      out: (text) => seen.out += text,
      err: (text) => seen.err += text,
      interactive: false,
      now: () => 0,
    });
    assertEquals(status, 0, seen.err);
    const fit = JSON.parse(seen.out);
    assertEquals([fit.units.length, fit.nObservations], [90, 630]);
    assertClose(fit.objective, published.objective, 0.001);
    assertClose(fit.coefficients[0], [published.lag_democracy, published.lag_income], 0.001);
  });
}
