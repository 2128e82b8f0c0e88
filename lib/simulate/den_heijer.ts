/**
 * The designs of den Heijer (2025, section 7.2): three regressors, all with slope g in group g, and
 * standard normal errors. The thesis leaves two things out, which its Table 7.5 settles. The
 * regressors are independent standard normal: its RMSE of 0.259 for one unit over 20 periods is
 * 1/√15. And the AR(1) series start from zero: its 0.425 with group effects fits that, where a
 * stationary start gives 0.44.
 */

import type { Random } from "../core/random.ts";
import { balanced, type Generator } from "./draw.ts";

/** Draws a unit's loading on its group's series. */
type Loading = (random: Random) => number;

/** `y = β_g'x + λᵢ·f_gt + e`, where `f_gt = 0.8·f_g,t−1 + η` and each unit's group is drawn uniformly. */
function design(groups: number, loading: Loading): Generator {
  return (n, t, random) => {
    const { normal, below } = random;
    const coefficients = Array.from({ length: groups }, (_, k) => [k + 1, k + 1, k + 1]);
    const membership = Array.from({ length: n }, () => below(groups) + 1);
    const series = coefficients.map(() => {
      let value = 0;
      return Array.from({ length: t }, () => value = 0.8 * value + normal());
    });
    const panel = balanced(n, t, (i) => {
      const slope = membership[i], weight = loading(random);
      return (period) => {
        const x = [normal(), normal(), normal()];
        return {
          x,
          y: slope * (x[0] + x[1] + x[2]) + weight * series[slope - 1][period] + normal(),
        };
      };
    });
    return { panel, membership, coefficients };
  };
}

const groupEffects: Loading = () => 1,
  groupFactors: Loading = ({ uniform }) => 1 + 4 * uniform(),
  slopesOnly: Loading = () => 0;

export const DEN_HEIJER = {
  "den-heijer-1": design(3, groupEffects),
  "den-heijer-2": design(3, groupFactors),
  "den-heijer-3": design(3, slopesOnly),
  "den-heijer-1-six": design(6, groupEffects),
  "den-heijer-2-six": design(6, groupFactors),
  "den-heijer-3-six": design(6, slopesOnly),
} satisfies Record<string, Generator>;
