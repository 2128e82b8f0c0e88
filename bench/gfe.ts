/** Grouped fixed effects beside the Python package, and its growth in N. Run with `deno run -A bench/gfe.ts`. */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { balanced } from "../lib/simulate/draw.ts";
import { nmi } from "../lib/simulate/measures.ts";
import { gfe } from "../mod.ts";
import { dataPanel, duration, peakMegabytes, warmSeconds } from "./measure.ts";
import { pythonPeer } from "./peers.ts";

const file = "gfe_100x20_g3.csv", data = dataPanel(file, "y ~ x1 + x2 + x3");
const estimator = gfe({ groups: 3, starts: 100 }), ours = warmSeconds(() => estimator(data));
const peer = pythonPeer(file, "gpdm.GroupedFixedEffects(y, x, 3)", "gfe_iterations=100");
const beside = peer
  ? `Python ${duration(peer.seconds)}, SSR ${peer.ssr.toFixed(4)}, ratio ${
    (peer.seconds / ours).toFixed(0)
  }`
  : "groupedpaneldatamodels is not installed";
console.log(
  `${file}, three groups, 100 starts: ${duration(ours)}, SSR ${
    orFail(estimator(data)).ssr.toFixed(4)
  }; ${beside}`,
);

for (const n of [1000, 10_000, 100_000]) {
  const { normal } = random(1), membership = Array.from({ length: n }, (_, i) => i % 5 + 1);
  const panel = balanced(n, 20, (i) => (t) => {
    const x = [normal(), normal(), normal()], group = membership[i];
    return { x, y: group * (x[0] + x[1] + x[2]) + Math.sin(group * t) + normal() };
  });
  const start = performance.now(), fit = orFail(gfe({ groups: 5 })(panel));
  console.log(
    `N=${n}, T=20, five groups: ${duration((performance.now() - start) / 1000)}, ` +
      `peak ${peakMegabytes().toFixed(0)} MB, NMI ${nmi(fit.membership, membership).toFixed(3)}`,
  );
}
