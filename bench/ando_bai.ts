/**
 * Ando and Bai's estimator beside the Python package, its choice of groups and factors, and its growth
 * in N. Run with `deno run -A bench/ando_bai.ts [DRAWS]`.
 */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { divisionOf } from "../lib/parallel/plan.ts";
import { DEN_HEIJER } from "../lib/simulate/den_heijer.ts";
import { nmi } from "../lib/simulate/measures.ts";
import { andoBai } from "../mod.ts";
import { dataPanel, duration, peakMegabytes, warmSeconds } from "./measure.ts";
import { pythonPeer } from "./peers.ts";

const file = "ife_100x20_g3.csv", data = dataPanel(file, "y ~ x1 + x2 + x3");
const known = { groups: 3, factors: 1 }, estimator = andoBai({ ...known, starts: 100 });
const ours = warmSeconds(() => estimator(data));
const peer = pythonPeer(
  file,
  "gpdm.GroupedInteractiveFixedEffects(y, x, 3)",
  "gife_iterations=100",
);
const fit = orFail(estimator(data));
console.log(`${file}, three groups, 100 starts: ${duration(ours)}, SSR ${fit.ssr.toFixed(4)}`);
if (peer) {
  console.log(
    `Python: ${duration(peer.seconds)}, SSR ${peer.ssr.toFixed(4)}, ratio ${
      (peer.seconds / ours).toFixed(1)
    }, ` +
      `NMI with its groups ${nmi(fit.membership, peer.membership).toFixed(3)}`,
  );
} else console.log("groupedpaneldatamodels is not installed");

const plan = divisionOf(estimator)?.plan;
if (plan) {
  const { count, piece } = orFail(plan(data)),
    pieces = Array.from({ length: count }, (_, k) => piece(k));
  const serial = warmSeconds(() => orFail(plan(data)).finish(pieces), 0.5);
  console.log(`Outside the starts, which threads divide: ${duration(serial)}`);
}
console.log(`Default starts: ${duration(warmSeconds(() => andoBai(known)(data), 0.5))}`);
console.log(`Automatic groups and factors: ${duration(warmSeconds(() => andoBai({})(data), 0))}`);

const draws = Number(Deno.args[0] ?? 20);
for (const [design, counts] of [["den-heijer-2", "1,1,1"], ["den-heijer-3", "0,0,0"]] as const) {
  const right = Array.from(
    { length: draws },
    (_, seed) => DEN_HEIJER[design](100, 20, random(seed)),
  )
    .filter(({ panel }) => `${orFail(andoBai({})(panel)).factorStructure?.counts}` === counts);
  console.log(`${design}: the right groups and factors in ${right.length} of ${draws} draws`);
}

for (const n of [1000, 10_000]) {
  const { panel } = DEN_HEIJER["den-heijer-2"](n, 20, random(1));
  const seconds = warmSeconds(() => andoBai(known)(panel), 0);
  console.log(`N=${n}, T=20: ${duration(seconds)}, peak ${peakMegabytes().toFixed(0)} MB`);
}
