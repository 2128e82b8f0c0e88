/**
 * PAGFL's solver, one step at a time. Run it with `deno run examples/step_a_solver.ts`.
 */

import {
  E,
  fusionSolver,
  iterate,
  pagfl,
  pipe,
  preliminary,
  simulate,
  states,
  transform,
} from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

const { panel } = orExit(simulate({ design: "mehrabani-1", nUnits: 60, nPeriods: 40 }));
const lambda = 0.5;
const solver = orExit(pipe(
  transform({ scale: "none" })(panel),
  E.flatMap(preliminary({})),
  E.flatMap(fusionSolver({ lambda })),
));

// By hand. A step leaves its state intact, so it can be kept, and stepped again.
const first = solver.step(solver.init());
const [second, again] = [solver.step(first), solver.step(first)];
console.log(`The second step, taken twice: ${second.objective} and ${again.objective}\n`);

// Lazily, with a stopping rule of your own. The minimum is at most `gap` below `objective`.
console.log("Step    Objective       Gap   First unit's slopes");
let steps = 0;
for (const result of states(solver).drop(1).take(100)) {
  const { objective, gap, coefficients } = orExit(result);
  console.log(
    String(++steps).padStart(4),
    objective.toFixed(7).padStart(12),
    gap.toExponential(1).padStart(9),
    " ",
    coefficients.get(0, 0).toFixed(4),
    coefficients.get(0, 1).toFixed(4),
  );
  if (gap < 1e-4) break;
}

// To convergence, which is what the estimator reports.
const { state, iterations } = orExit(iterate({ tolerance: 1e-10 })(solver));
console.log(`\nAfter ${iterations} steps: ${state.objective.toFixed(7)}`);
console.log(`From pagfl: ${orExit(pagfl({ lambda })(panel)).objective.toFixed(7)}`);
