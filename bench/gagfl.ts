/** The time of `gagfl`, and how it grows with N and T. Run with `deno run -A bench/gagfl.ts`. */

import { random } from "../lib/core/random.ts";
import { OKUI_WANG } from "../lib/simulate/okui_wang.ts";
import { gagfl, type GagflOptions } from "../mod.ts";
import { duration, warmSeconds } from "./measure.ts";

/** The mean over three draws, since the steps that a start takes vary with the data. */
function seconds(
  design: keyof typeof OKUI_WANG,
  n: number,
  t: number,
  options: GagflOptions,
): number {
  return [1, 2, 3].reduce((total, seed) => {
    const { panel } = OKUI_WANG[design](n, t, random(seed));
    return total + warmSeconds(() => gagfl(options)(panel), 0.5) / 3;
  }, 0);
}

for (const [design, effects] of [["okui-wang-1", "none"], ["okui-wang-3", "individual"]] as const) {
  const base = seconds(design, 100, 40, { effects, groups: 3 });
  console.log(`${design}, N=100, T=40, 3 groups, 100 starts: ${duration(base)}`);
  for (const [n, t] of [[1000, 40], [100, 400]]) {
    const time = seconds(design, n, t, { effects, groups: 3 });
    console.log(`  N=${n}, T=${t}: ${duration(time)}, ${(time / base).toFixed(1)} times as much`);
  }
  console.log(`  1 to 5 groups: ${duration(seconds(design, 100, 40, { effects }))}`);
}
