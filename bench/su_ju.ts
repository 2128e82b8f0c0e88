/** `suJu` beside the Python package, and its growth in N. Run with `deno run -A bench/su_ju.ts`. */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { DEN_HEIJER } from "../lib/simulate/den_heijer.ts";
import { classificationRate } from "../lib/simulate/measures.ts";
import { suJu } from "../mod.ts";
import { dataPanel, duration, peakMegabytes, warmSeconds } from "./measure.ts";
import { pythonPeer } from "./peers.ts";

const file = "ife_100x20_g3.csv", data = dataPanel(file, "y ~ x1 + x2 + x3");
const estimator = suJu({ groups: 3, factors: 3, lambda: 0.1 }), fit = orFail(estimator(data));
const seconds = warmSeconds(() => estimator(data));
console.log(`${file}, three groups, three factors, one lambda`);
console.log(`suJu: ${duration(seconds)}, sum of squares ${fit.ssr.toFixed(4)}`);

const peer = pythonPeer(
  file,
  'gpdm.GroupedInteractiveFixedEffects(y, x, 3, model="su_ju", R=3)',
  "kappa=0.1",
);
if (peer === undefined) {
  console.log("groupedpaneldatamodels is not installed, or failed: this model needs NumPy 2");
} else {
  const [ratio, same] = [
    peer.seconds / seconds,
    classificationRate(fit.membership, peer.membership),
  ];
  console.log(`Python: ${duration(peer.seconds)}, sum of squares ${peer.ssr.toFixed(4)}`);
  console.log(`Ratio ${ratio.toFixed(0)}; share of units in the same group ${same}`);
}

for (const n of [1000, 10_000]) {
  const { panel } = DEN_HEIJER["den-heijer-2"](n, 20, random(1));
  const time = duration(warmSeconds(() => estimator(panel), 0));
  console.log(`N=${n}, T=20: ${time}, peak ${peakMegabytes().toFixed(0)} MB`);
}
