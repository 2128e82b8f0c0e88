/** The options of the classifier-Lasso: those of its six stages. */

import { type ClassifyOptions, classifySpec } from "../../lib/classify/classify.ts";
import type { Spec } from "../../lib/core/options.ts";
import { type InferOptions, inferSpec } from "../../lib/inference/infer.ts";
import { type PostLassoOptions, postLassoSpec } from "../../lib/inference/post_lasso.ts";
import { type PreliminaryOptions, preliminarySpec } from "../../lib/moments/preliminary.ts";
import { type ShrinkOptions, shrinkSpec } from "../../lib/solver/shrink.ts";
import { type TransformOptions, transformSpec } from "../../lib/transform/transform.ts";

/** Options of `classo`. */
export interface ClassoOptions
  extends
    TransformOptions,
    PreliminaryOptions,
    ShrinkOptions,
    ClassifyOptions,
    PostLassoOptions,
    InferOptions {}

export const classoSpec: Spec<ClassoOptions> = {
  ...transformSpec,
  ...preliminarySpec,
  ...classifySpec,
  ...shrinkSpec,
  ...postLassoSpec,
  ...inferSpec,
};
