import { A_PANEL, checked, type Step } from "../../lib/core/stage.ts";
import { brief } from "../../lib/core/wording.ts";
import { E, flow } from "../../lib/deps.ts";
import { factorPostLasso } from "../../lib/factors/post_lasso.ts";
import type { Estimated } from "../../lib/inference/estimated.ts";
import type { Fit } from "../../lib/inference/fit.ts";
import { infer } from "../../lib/inference/infer.ts";
import type { Panel } from "../../lib/panel/types.ts";
import { andThen, divisible } from "../../lib/parallel/plan.ts";
import { classify, type Grouping } from "./classify.ts";
import { type AndoBaiOptions, andoBaiSpec } from "./options.ts";
import { search } from "./search.ts";
import { selectRegressors } from "./select_regressors.ts";
import { layOut } from "./series.ts";
import { transformTwice } from "./transform.ts";

/** Bai's least squares, with a note if the paper's model misses the intercepts of the search. */
function postLasso(options: AndoBaiOptions): Step<Grouping, Estimated> {
  return (grouping) =>
    E.map((fit: Estimated) => {
      const ratio = fit.ssr / (grouping.ssrWithIntercepts ?? Infinity);
      if (ratio < 1.1 || fit.nObservations * Math.log(ratio) < 15 * fit.nGroups) return fit;
      const note = `The model has no intercept, and its sum of squares is ${brief(ratio)} times ` +
        "that with one for each group, so the slopes may be biased. " +
        'Set effects to "individual", or allow one more factor.';
      return { ...fit, notes: [...fit.notes, note] };
    })(factorPostLasso(options)(grouping));
}

/**
 * Grouped factor structure (Ando and Bai 2016): each group has its own slopes and its own unobserved
 * factors, on which its units load. It chooses the numbers of groups and factors, and can select
 * regressors with the SCAD penalty.
 *
 * @example
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { andoBai, E, panel, pipe } from "@latent-panel/latent-panel";
 *
 * const rows = Array.from({ length: 40 * 20 }, (_, r) => {
 *   const id = Math.floor(r / 20), t = r % 20, x = Math.sin(r ** 1.5), group = id < 25 ? 1 : 2;
 *   return { id, t, x, y: group * x + (1 + id % 4) * Math.cos(group * t) + 0.3 * Math.cos(r * r) };
 * });
 * const fit = pipe(panel({ formula: "y ~ x", unit: "id", time: "t" })(rows), E.flatMap(andoBai({})));
 * assert(E.isRight(fit));
 * assertEquals(fit.right.groupSizes, [25, 15]);
 * assertEquals(fit.right.factorStructure?.counts, [1, 1]);
 * ```
 */
export function andoBai(options: AndoBaiOptions = {}): Step<Panel, Fit> {
  return divisible(
    { name: "andoBai", options },
    checked("andoBai", andoBaiSpec, A_PANEL, options, (valid) =>
      flow(
        transformTwice(valid),
        E.flatMap(layOut),
        E.flatMap(search(valid)),
        E.map(andThen(flow(
          classify(valid),
          E.flatMap(selectRegressors(valid)),
          E.flatMap(postLasso(valid)),
          E.flatMap(infer(valid)),
        ))),
      )),
  );
}
