/** One measurement in a process of its own, so that peak memory and compiled code are its own. */

import { orFail } from "../lib/core/error.ts";
import { knowingCoefficients } from "../lib/simulate/oracle.ts";
import { sum } from "../linalg/vector.ts";
import { measure, parallel, simulate } from "../mod.ts";
import { CASES, drawn, LARGE } from "./cases.ts";
import { peakMegabytes, warmSeconds } from "./measure.ts";

async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Each measurement, from the index of its case and, for a large panel, its units. */
export const PROBES = {
  time(index: number) {
    const { data, fit } = CASES[index], panel = data(), { ssr, membership } = orFail(fit(panel));
    const megabytes = peakMegabytes();
    return { seconds: warmSeconds(() => fit(panel), 3), megabytes, ssr, membership };
  },
  growth(index: number) {
    const { fit, growth: [design, n, t] = ["", 0, 0] } = CASES[index];
    // The steps that a fit takes vary with the data, so each size is timed on three draws.
    const total = (units: number, periods: number): number =>
      sum(
        [0, 1, 2].map((draw) => drawn(design, units, periods, draw)).map((panel) =>
          warmSeconds(() => fit(panel), 0.4)
        ),
      );
    const [units, periods, base] = [total(10 * n, t), total(n, 10 * t), total(n, t)];
    return { units: units / base, periods: periods / base };
  },
  async threads(index: number) {
    const { data, fit, long = fit } = CASES[index], panel = data();
    warmSeconds(() => fit(panel), 1);
    const on = (threads: number): Promise<number> =>
      seconds(async () => orFail(await parallel(long, { threads })(panel)()));
    const two = await on(2);
    return { gain: await on(1) / two };
  },
  large(index: number, nUnits: number) {
    const { fit, design, nPeriods } = LARGE[index],
      draw = orFail(simulate({ design, nUnits, nPeriods }));
    const start = performance.now(), found = orFail(fit(draw.panel));
    const cost = { seconds: (performance.now() - start) / 1000, megabytes: peakMegabytes() };
    const nmiOf = (membership: readonly number[]): number =>
      orFail(measure(draw)({ membership })).nmi;
    const oracle = found.groupEffects ? undefined : nmiOf(knowingCoefficients(draw, true));
    return { ...cost, nGroups: found.nGroups, nmi: nmiOf(found.membership), oracle };
  },
};

if (import.meta.main) {
  const [name, index, size] = Deno.args;
  console.log(
    JSON.stringify(await PROBES[name as keyof typeof PROBES](Number(index), Number(size))),
  );
}
