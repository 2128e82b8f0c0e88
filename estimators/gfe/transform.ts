/** Stage 1: the model, with any unit effects removed. */

import { fail, orFail } from "../../lib/core/error.ts";
import { type Step, step } from "../../lib/core/stage.ts";
import type { Panel } from "../../lib/panel/types.ts";
import { transform as sharedTransform, type Transformed } from "../../lib/transform/transform.ts";
import type { GfeOptions } from "./options.ts";

/** The shared transform, for a model whose period effects differ by group. */
export function transform(
  { effects = "none", scale = "pooled", slopes, common }: GfeOptions,
): Step<Panel, Transformed> {
  return step((panel) => {
    if (panel.instruments.length > 0) {
      fail(
        "model",
        "gfe is least squares and takes no instruments. Remove them from the formula, or use pagfl or classo.",
      );
    }
    if (slopes === "common" && common !== undefined) {
      fail(
        "option",
        'The option slopes "common" already makes every slope common. Leave out slopes or common.',
      );
    }
    // The search scales the variables itself, in a way that cannot move the optimum.
    const transformed = orFail(
      sharedTransform({
        effects: effects === "none" ? "none" : "individual",
        scale: scale === "unit" ? "unit" : "none",
        common: slopes === "common" ? panel.terms : common,
      }, { groupEffects: true })(panel),
    );
    const notes = scale !== "unit" ? [] : [
      'With scale "unit" the group effects are those of the standardized series, so units that ' +
      "share a path but differ in variance may be put in different groups.",
    ];
    return { ...transformed, scale, notes: [...transformed.notes, ...notes] };
  });
}
