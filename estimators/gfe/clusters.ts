/** Stage 5 of grouped fixed effects, with the count of units on which each slope rests. */

import { column } from "../../linalg/matrix.ts";
import type { Classified } from "../../lib/classify/classify.ts";
import type { Step } from "../../lib/core/stage.ts";
import { E } from "../../lib/deps.ts";
import type { Estimated } from "../../lib/inference/estimated.ts";
import { withGroupEffects } from "../../lib/inference/group_effects.ts";
import type { InferOptions } from "../../lib/inference/infer.ts";

/**
 * Removing a group's effects spreads one treated unit's regressor over all its members, which adds no
 * evidence. So clusters are counted before that, as they are beside ordinary period effects.
 */
export function postLasso(options: InferOptions): Step<Classified, Estimated> {
  return (classified) =>
    E.map((fit: Estimated) => {
      const { design: { x, starts, nGrouped }, positions } = classified.transformed;
      const varying = positions.map((j) => {
        const v = column(x, j), counts = new Array<number>(fit.nGroups).fill(0);
        fit.membership.forEach((group, i) => {
          if (v.subarray(starts[i], starts[i + 1]).some((value) => value !== 0)) {
            counts[group - 1]++;
          }
        });
        return j < nGrouped ? counts : counts.fill(counts.reduce((a, b) => a + b));
      });
      const sandwiches = fit.sandwiches.map((sums, k) => ({
        ...sums,
        nClusters: sums.nClusters.map((units, j) => Math.min(units, varying[j][k])),
      }));
      return { ...fit, sandwiches };
    })(withGroupEffects(options)(classified));
}
