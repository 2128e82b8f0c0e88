/** The classifier-Lasso beside the Python package, and its growth in N. Run with `deno run -A bench/classo.ts`. */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { nmi } from "../lib/simulate/measures.ts";
import { MEHRABANI } from "../lib/simulate/mehrabani.ts";
import { classo } from "../mod.ts";
import { dataPanel, duration, peakMegabytes, warmSeconds } from "./measure.ts";
import { pythonPeer } from "./peers.ts";

const estimator = classo({ groups: 3, lambda: 0.1 }), file = "fe_100x20_g3.csv";
const data = dataPanel(file, "y ~ x1 + x2 + x3"), ours = warmSeconds(() => estimator(data));
const peer = pythonPeer(
  file,
  'gpdm.GroupedFixedEffects(y, x, 3, model="su_shi_phillips", entity_effects=True)',
);
const beside = peer
  ? `Python ${duration(peer.seconds)}, ratio ${
    (peer.seconds / ours).toFixed(0)
  }, NMI with its groups ${nmi(orFail(estimator(data)).membership, peer.membership).toFixed(3)}`
  : "groupedpaneldatamodels is not installed";
console.log(`${file}, three groups, one lambda: ${duration(ours)}; ${beside}`);

for (const n of [1000, 10_000, 100_000]) {
  const { panel } = MEHRABANI["mehrabani-1"](n, 20, random(1)),
    seconds = warmSeconds(() => estimator(panel), 0);
  console.log(`N=${n}, T=20: ${duration(seconds)}, peak ${peakMegabytes().toFixed(0)} MB`);
}
