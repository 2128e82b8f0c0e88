import { fromRows, type Matrix, toRows } from "../../linalg/matrix.ts";
import { dot } from "../../linalg/vector.ts";
import { classify } from "../../lib/classify/classify.ts";
import { renumber } from "../../lib/classify/labels.ts";
import { fail, orFail } from "../../lib/core/error.ts";
import { A_PANEL, checked, type Step, step } from "../../lib/core/stage.ts";
import { E, flow } from "../../lib/deps.ts";
import { principalComponents } from "../../lib/factors/components.ts";
import { canCarry, extentOf, factorParameters, factorPenalty } from "../../lib/factors/count.ts";
import { type FactorClassified, factorPostLasso } from "../../lib/factors/post_lasso.ts";
import type { Fit } from "../../lib/inference/fit.ts";
import { infer } from "../../lib/inference/infer.ts";
import type { GroupFit } from "../../lib/moments/model.ts";
import type { Panel } from "../../lib/panel/types.ts";
import { shrink } from "../../lib/solver/shrink.ts";
import { type Design, lessSlopes } from "../../lib/transform/design.ts";
import { unscale } from "../../lib/transform/scaling.ts";
import { transform, type Transformed } from "../../lib/transform/transform.ts";
import { type SuJuOptions, suJuSpec } from "./options.ts";
import { type FactorPreliminary, factorPreliminary } from "./preliminary.ts";

/** The model that is reported, and the data on which the units are classified. */
interface Models {
  readonly reported: Transformed;
  readonly sorted: Transformed;
}

/**
 * The paper's model has no intercept, so its groups depend on each variable's origin. Under the
 * `pooled` scale the units are therefore classified without their means, unless the formula says `- 1`.
 */
function transformBoth(options: SuJuOptions): Step<Panel, Models> {
  return step((panel) => {
    if (panel.instruments.length > 0) {
      fail(
        "model",
        "suJu takes no instruments. Remove what follows | in the formula, or use classo.",
      );
    }
    const { effects = "none", common } = options;
    const { scale = options.lambda === undefined ? "pooled" : "none" } = options;
    const bare = { ...panel, intercept: false };
    if (panel.terms.length === 0) {
      fail(
        "model",
        "suJu groups units by their slopes, but the formula has no regressor. Add one.",
      );
    }
    const reported = orFail(transform({ effects, scale, common })(bare));
    if (effects !== "none" || scale !== "pooled" || !panel.intercept) {
      return { reported, sorted: reported };
    }
    const demeaned = transform({ effects: "individual", scale, common })(bare);
    const note = "The model cannot be fitted without each unit's means, so the units were " +
      "classified with them, and the groups depend on each variable's origin.";
    return E.isRight(demeaned)
      ? { reported, sorted: demeaned.right }
      : { reported, sorted: { ...reported, notes: [...reported.notes, note] } };
  });
}

/** The groups' unpenalized coefficients as the classification saw them, in the reported units. */
function groupSlopes({ model, transformed }: FactorPreliminary, labels: Int32Array): Matrix {
  const { centres, common } = model.fitGroups(labels, renumber(labels).count) as GroupFit;
  return unscale(fromRows(toRows(centres).map((row) => [...row, ...common])), transformed.scaling);
}

/** The number of factors in `rest`, which has `factors` without its unit means: those can be one more. */
function countWithMeans(
  design: Design,
  rest: Float64Array,
  factors: number,
  slopes: number,
): number {
  const extent = extentOf(design), floor = 1e-12 * dot(rest, rest);
  const score = (count: number): number =>
    Math.log(
      principalComponents(design, rest, count, { tolerance: 1e-4, maxIterations: 50 }).ssr + floor,
    ) + factorPenalty(extent, count);
  return canCarry(extent, factors + 1, slopes) && score(factors + 1) < score(factors)
    ? factors + 1
    : factors;
}

/** Stages 2 to 4: the classifier-Lasso, with the factors estimated anew after every round. */
function findGroups(options: SuJuOptions): Step<Models, FactorClassified> {
  return step(({ reported, sorted }) => {
    const preliminary = factorPreliminary(sorted, options.factors), { factors } = preliminary;
    const classified = orFail(
      classify(options)({
        ...orFail(shrink(options, "clusters")(preliminary)),
        method: "suJu",
        autoCriterion: "icl",
        absorbed: factorParameters(extentOf(sorted.design), factors),
      }),
    );
    const labels = Int32Array.from(classified.membership, (k) => k - 1), { design } = reported;
    const start = groupSlopes(preliminary, labels);
    const settled = options.factors !== undefined || sorted.design === design;
    const count = settled
      ? factors
      : countWithMeans(design, lessSlopes(design, labels, start), factors, start.size);
    return {
      ...classified,
      transformed: reported,
      factorModel: { shared: true, counts: [count], start },
    };
  });
}

/**
 * The classifier-Lasso with interactive fixed effects (Su and Ju 2018): `y = x'β_g + f_t'λᵢ + e`, with
 * factors common to all units. It chooses the numbers of groups and of factors.
 *
 * @example
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { E, panel, pipe, suJu } from "@latent-panel/latent-panel";
 *
 * const rows = Array.from({ length: 40 * 20 }, (_, r) => {
 *   const id = Math.floor(r / 20), t = r % 20, x = Math.sin(r ** 1.5);
 *   const shock = (1 + id % 4) * Math.cos(t);
 *   return { id, t, x, y: (id < 25 ? 1 : 3) * x + shock + 0.3 * Math.cos(r ** 1.7) };
 * });
 * const fit = pipe(panel({ formula: "y ~ x", unit: "id", time: "t" })(rows), E.flatMap(suJu({})));
 * assert(E.isRight(fit));
 * assertEquals(fit.right.groupSizes, [25, 15]);
 * assertEquals(fit.right.factorStructure?.counts, [1]);
 * ```
 */
export function suJu(options: SuJuOptions = {}): Step<Panel, Fit> {
  return checked("suJu", suJuSpec, A_PANEL, options, (valid) =>
    flow(
      transformBoth(valid),
      E.flatMap(findGroups(valid)),
      E.flatMap(factorPostLasso({ maxIterations: Math.max(500, valid.maxIterations ?? 0) })),
      E.flatMap(infer(valid)),
    ));
}
