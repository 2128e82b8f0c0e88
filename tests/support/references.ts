/** Checks against other software that run on both the simulated and the real data. */

import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { pagfl, pooled } from "../../mod.ts";
import { fitRows, partitionOf, reference, type Row, rowsOf } from "./data.ts";
import { assertClose, right } from "./results.ts";

const casesOf = (file: string, folder: string): Row[] =>
  reference(file).cases.filter(({ data }: Row) => data.startsWith(folder));

export function checkAgainstPlm(folder: string): void {
  for (
    const { data, formula, unit, time, effects, ...expected } of casesOf("within_plm.json", folder)
  ) {
    Deno.test(`pooled agrees with plm: ${data}, ${effects}`, () => {
      const errors = {
        classical: { vcov: "classical" },
        whiteHC0: { vcov: "white" },
        clusterByUnitHC0: { vcov: "cluster" },
        driscollKraayLag2HC0: { vcov: "driscoll-kraay", lags: 2 },
      } as const;
      for (const [name, options] of Object.entries(errors)) {
        const fit = right(
          fitRows(
            rowsOf(data),
            pooled({ effects, smallSample: false, ...options }),
            formula,
            unit,
            time,
          ),
        );
        assertClose(fit.coefficients[0], expected.coefficients, 1e-12);
        assertClose(fit.standardErrors[0], expected[name], 1e-12, name);
      }
    });
  }
}

export function checkAgainstRPagfl(folder: string): void {
  for (
    const { data, formula, unit, time, lambda, minGroupShare, ...expected } of casesOf(
      "pagfl_r.json",
      folder,
    )
  ) {
    Deno.test(`pagfl agrees with the R package: ${data}, lambda ${lambda}`, () => {
      const fit = right(
        fitRows(rowsOf(data), pagfl({ lambda, minGroupShare }), formula, unit, time),
      );
      assert(fit.converged);
      assertEquals(partitionOf(fit), partitionOf(expected as never));
      expected.units.forEach((label: string, i: number) => {
        const ours = fit.coefficients[fit.membership[fit.units.indexOf(label)] - 1];
        assertClose(ours, expected.coefficients[expected.membership[i] - 1], 1e-6);
      });
      if (expected.exactObjective) {
        assertAlmostEquals(fit.objective / expected.exactObjective, 1, 1e-6);
      }
    });
  }
}
