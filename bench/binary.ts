/** How well `classo` classifies binary panels. The argument is the number of draws (default 50). */

import { classo } from "../mod.ts";
import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { binarySlopes } from "../lib/simulate/binary.ts";
import { classificationRate } from "../lib/simulate/measures.ts";

const draws = Number(Deno.args[0] ?? 50);
const DESIGNS = [
  { slopes: [[1, -1], [0, 1], [-1, -0.5]], shares: [0.3, 0.3, 0.4], runs: draws },
  { slopes: [[1, -1]], shares: [1], runs: Math.ceil(draws / 2) },
];

for (const family of ["logit", "probit"] as const) {
  for (const { slopes, shares, runs } of DESIGNS) {
    for (const t of [15, 25, 50, 100]) {
      let error = 0, auto = 0, paper = 0, unconverged = 0;
      for (let seed = 1; seed <= runs; seed++) {
        const { panel, membership } = binarySlopes(family, slopes, shares)(100, t, random(seed, t));
        const fit = orFail(classo({ family })(panel)), { selection } = fit;
        const truth = fit.units.map((unit) => membership[panel.units.indexOf(unit)]);
        error += 1 - classificationRate(fit.membership, truth);
        if (fit.nGroups === slopes.length) auto++;
        if (selection?.path[selection.picks.paper].nGroups === slopes.length) paper++;
        if (!fit.converged) unconverged++;
      }
      console.log(
        `${family}, K = ${slopes.length}, T = ${t}: ${
          (100 * error / runs).toFixed(2)
        }% misclassified; ` +
          `of ${runs} draws, K is right in ${auto} (paper: ${paper}) and ${unconverged} did not converge`,
      );
    }
  }
}
