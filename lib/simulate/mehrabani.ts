/** The designs of Mehrabani (2023, section 6), and panels like its first that have no groups. */

import { autoregression, type Generator } from "./draw.ts";
import { dynamicSlopes, type Series, staticSlopes } from "./slopes.ts";

const THREE = [0.4, 0.3, 0.3], EIGHT = [0.3, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1];
const STATIC = [[0.4, 1.6], [1, 1], [1.6, 0.4]],
  DYNAMIC = [[0.8, 0.4, 1.6], [0.6, 1, -1], [0.4, 1.6, 1]];
const STATIC_EIGHT = [-4, -3, -2, -1, 1, 2, 3, 4].map((slope) => [slope, -slope]);
const DYNAMIC_EIGHT = [0.8, 0.6, 0.4, 0.2, -0.2, -0.4, -0.6, -0.8].map((
  rho,
  k,
) => [rho, ...STATIC_EIGHT[k]]);

const persistent: Series = (random) => autoregression(0.5, random);

/** GARCH(1, 1), started at its unconditional variance of 1. */
const garch: Series = ({ normal }) => {
  let variance = 1, error = normal();
  return () => {
    variance = 0.05 + 0.05 * error * error + 0.9 * variance;
    return error = Math.sqrt(variance) * normal();
  };
};

/** Each unit's deviation is uniform from 0.5 to 2, so that variances differ up to sixteenfold. */
const unequal: Series = ({ normal, uniform }) => {
  const deviation = 0.5 + 1.5 * uniform();
  return () => deviation * normal();
};

export const MEHRABANI = {
  "mehrabani-1": staticSlopes(STATIC, THREE),
  "mehrabani-2": staticSlopes(STATIC, THREE, persistent),
  "mehrabani-3": staticSlopes(STATIC, THREE, garch),
  "mehrabani-4": dynamicSlopes(DYNAMIC, THREE, false),
  "mehrabani-4-gmm": dynamicSlopes(DYNAMIC, THREE, true),
  "mehrabani-5": staticSlopes(STATIC_EIGHT, EIGHT),
  "mehrabani-6": dynamicSlopes(DYNAMIC_EIGHT, EIGHT, false),
  "mehrabani-6-gmm": dynamicSlopes(DYNAMIC_EIGHT, EIGHT, true),
  "no-groups": staticSlopes([[1, 1]], [1]),
  "no-groups-ar": staticSlopes([[1, 1]], [1], persistent, persistent),
  "no-groups-unequal": staticSlopes([[1, 1]], [1], unequal),
  "no-groups-gmm": dynamicSlopes([[0.6, 1, 1]], [1], true),
} satisfies Record<string, Generator>;
