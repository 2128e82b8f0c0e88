/** PAGFL beside the R package, and at N = 1,000. Run with `deno run -A bench/pagfl.ts`. */

import { orFail } from "../lib/core/error.ts";
import { random } from "../lib/core/random.ts";
import { nmi } from "../lib/simulate/measures.ts";
import { MEHRABANI } from "../lib/simulate/mehrabani.ts";
import { pagfl } from "../mod.ts";
import { dataPanel, duration, logSpaced, peakMegabytes, warmSeconds } from "./measure.ts";
import { rPagfl } from "./peers.ts";

const large = MEHRABANI["mehrabani-1"](1000, 40, random(1)).panel;
const seconds = warmSeconds(() => pagfl({})(large), 0);
console.log(
  `default fit, N=1,000, T=40: ${duration(seconds)}, peak ${peakMegabytes().toFixed(0)} MB`,
);

const lambda = logSpaced(0.001, 10, 20), formula = "y ~ x1 + x2";
for (const file of ["static_100x40.csv", "static_200x40.csv"]) {
  const data = dataPanel(file, formula), fit = orFail(pagfl({ lambda })(data));
  const ours = warmSeconds(() => pagfl({ lambda })(data)),
    peer = rPagfl("pagfl", file, formula, lambda);
  const beside = peer
    ? `R ${duration(peer.seconds)}, ratio ${
      (peer.seconds / ours).toFixed(0)
    }, NMI with R's groups ${nmi(fit.membership, peer.membership).toFixed(3)}`
    : "R PAGFL is not installed";
  console.log(
    `${file}, 20 values of lambda: ${duration(ours)}, gap ${
      fit.dualityGap?.toExponential(1)
    }; ${beside}`,
  );
}
