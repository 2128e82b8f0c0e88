/** The gain from a second thread on long runs. Run with `deno run -A bench/threads.ts`. */

import { orFail } from "../lib/core/error.ts";
import { andoBai, gfe, parallel, simulate } from "../mod.ts";
import { duration } from "./measure.ts";

const draw = (design: string): ReturnType<typeof simulate> =>
  simulate({ design, nUnits: 200, nPeriods: 20 });
const runs = [
  ["gfe", gfe({ groups: 6, starts: 3000 }), orFail(draw("den-heijer-1-six")).panel],
  [
    "andoBai",
    andoBai({ groups: 6, factors: 1, starts: 1200 }),
    orFail(draw("den-heijer-2-six")).panel,
  ],
] as const;

for (const [name, estimator, data] of runs) {
  const seconds = async (threads: number): Promise<number> => {
    const start = performance.now();
    orFail(await parallel(estimator, { threads })(data)());
    return (performance.now() - start) / 1000;
  };
  const two = await seconds(2), one = await seconds(1);
  console.log(
    `${name}: ${duration(one)} on one thread, ${duration(two)} on two, gain ${
      (one / two).toFixed(2)
    }`,
  );
}
