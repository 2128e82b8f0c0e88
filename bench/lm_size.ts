/** How often the LM test rejects at the 5% level, with N = 100. `deno run bench/lm_size.ts [DRAWS]`. */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import type { Generator } from "../lib/simulate/draw.ts";
import { MEHRABANI } from "../lib/simulate/mehrabani.ts";
import { staticSlopes } from "../lib/simulate/slopes.ts";
import { SU_SHI_PHILLIPS } from "../lib/simulate/su_shi_phillips.ts";
import { classo, lmTest } from "../mod.ts";

const draws = Number(Deno.args[0] ?? 500);

const cases: readonly (readonly [name: string, design: Generator, groups: number])[] = [
  ["One group", MEHRABANI["no-groups"], 1],
  ["One group, unequal variances", MEHRABANI["no-groups-unequal"], 1],
  ["One group, AR(1) errors and regressors", MEHRABANI["no-groups-ar"], 1],
  ["Three groups, static", SU_SHI_PHILLIPS["su-shi-phillips-1"], 3],
  ["Three groups, dynamic", SU_SHI_PHILLIPS["su-shi-phillips-3"], 3],
  ["Three groups, static", SU_SHI_PHILLIPS["su-shi-phillips-1"], 2],
  ["Two groups, one slope 0.2 apart", staticSlopes([[0.9, 1], [1.1, 1]], [0.5, 0.5]), 1],
];

for (const [name, generate, groups] of cases) {
  const test = lmTest(classo, { options: { groups } });
  const rates = [20, 40].map((t) => {
    let rejected = 0;
    for (let seed = 1; seed <= draws; seed++) {
      const { lmTest } = orFail(test(generate(100, t, random(seed)).panel));
      if (lmTest?.steps.every(({ pValue }) => pValue < 0.05)) rejected++;
    }
    return `T = ${t}: ${(100 * rejected / draws).toFixed(1).padStart(5)}%`;
  });
  console.log(`${name.padEnd(40)}K = ${groups}   ${rates.join("   ")}`);
}
