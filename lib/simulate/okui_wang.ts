/** The designs of Okui and Wang (2021, section 7.1): three groups whose slopes break at different dates. */

import { sum } from "../../linalg/vector.ts";
import type { Grid } from "../inference/fit.ts";
import { autoregression, balanced, type Generator, inShares } from "./draw.ts";

/** Each group's coefficient on x in its regimes, and that on the lagged outcome. */
const SLOPES = [[1, 2, 3], [3, 4, 5], [1.5]],
  PERSISTENCE = [[0.2, 0.8, 0.2], [-0.3, -0.6, -0.9], [0.5]];

type Variant = "plain" | "serial" | "effects" | "dynamic";

/**
 * The paper gives the innovations of its AR(1) errors the variance 0.75, read here as a share of σ²,
 * so that the errors have the variance σ² at both noise levels. Dynamic series start from zero.
 */
function design(variant: Variant, deviation: number): Generator {
  return (n, t, random) => {
    const membership = inShares(n, [0.3, 0.3, 0.4]), late = Math.floor(5 * t / 6);
    const breaks = [[Math.floor(t / 2), late], [Math.floor(t / 3), late], []];
    const paths: Grid[] = breaks.map((dates, k) =>
      Array.from({ length: t }, (_, period) => {
        const regime = dates.filter((date) => period + 1 >= date).length;
        return variant === "dynamic"
          ? [PERSISTENCE[k][regime], SLOPES[k][regime]]
          : [SLOPES[k][regime]];
      })
    );
    const data = balanced(n, t, (i) => {
      const path = paths[membership[i] - 1], series = Array.from({ length: t }, random.normal);
      const effect = variant === "effects" ? sum(series) / t : 0,
        rho = variant === "serial" ? 0.5 : 0;
      const error = autoregression(rho, random), size = deviation * Math.sqrt(1 - rho * rho);
      let y = 0;
      return (period) => {
        const x = variant === "dynamic" ? [y, series[period]] : [series[period]];
        y = x.reduce((total, value, j) => total + path[period][j] * value, effect + size * error());
        return { y, x };
      };
    });
    const coefficients = paths.map((path) =>
      path[0].map((_, j) => sum(path.map((row) => row[j])) / t)
    );
    return {
      panel: { ...data, formula: `${data.formula} - 1`, intercept: false },
      membership,
      coefficients,
      paths,
      breaks,
    };
  };
}

/** σ is 0.5, or 0.75 in the noisy ones. The third needs `effects: "individual"`. */
export const OKUI_WANG = {
  "okui-wang-1": design("plain", 0.5),
  "okui-wang-2": design("serial", 0.5),
  "okui-wang-3": design("effects", 0.5),
  "okui-wang-4": design("dynamic", 0.5),
  "okui-wang-1-noisy": design("plain", 0.75),
  "okui-wang-2-noisy": design("serial", 0.75),
  "okui-wang-3-noisy": design("effects", 0.75),
  "okui-wang-4-noisy": design("dynamic", 0.75),
} satisfies Record<string, Generator>;
