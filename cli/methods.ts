/**
 * The estimators that the command line offers. Each is imported only when it is asked for. The
 * specifiers are literal so that Deno fetches them with the rest and needs no permission for them.
 */

import type { Result } from "../lib/core/error.ts";
import type { AnySpec, Spec } from "../lib/core/options.ts";
import type { Fit } from "../lib/inference/fit.ts";
import type { Panel } from "../lib/panel/types.ts";
import type { Values } from "./flags.ts";

/** An estimator with its option table. It checks the values that it is given. */
export interface Estimator {
  readonly spec: AnySpec;
  readonly fit: (options: Values) => (data: Panel) => Result<Fit>;
}

/** One row of the table of methods. */
export interface Method {
  /** One line for `--help`. */
  readonly about: string;
  readonly load: () => Promise<Estimator>;
}

function estimator<O>(spec: Spec<O>, fit: (options: O) => (data: Panel) => Result<Fit>): Estimator {
  return { spec: spec as AnySpec, fit: (options) => fit(options as O) };
}

/** The methods, by their names on the command line. */
export const methods: ReadonlyMap<string, Method> = new Map<string, Method>([
  ["pagfl", {
    about: "Find groups of slopes by the pairwise adaptive group fused Lasso.",
    load: async () =>
      estimator(
        (await import("../estimators/pagfl/options.ts")).pagflSpec,
        (await import("../estimators/pagfl/pagfl.ts")).pagfl,
      ),
  }],
  ["classo", {
    about: "Find groups of slopes by the classifier-Lasso.",
    load: async () =>
      estimator(
        (await import("../estimators/classo/options.ts")).classoSpec,
        (await import("../estimators/classo/classo.ts")).classo,
      ),
  }],
  ["grouped", {
    about: "Fit slopes for each of the groups that a column gives.",
    load: () =>
      import("../estimators/baselines/grouped.ts").then((m) => estimator(m.groupedSpec, m.grouped)),
  }],
  ["pooled", {
    about: "Fit slopes common to all units.",
    load: () =>
      import("../estimators/baselines/pooled.ts").then((m) => estimator(m.pooledSpec, m.pooled)),
  }],
  ["unitwise", {
    about: "Fit slopes for each unit on its own.",
    load: () =>
      import("../estimators/baselines/unitwise.ts")
        .then((m) => estimator(m.unitwiseSpec, m.unitwise)),
  }],
]);
