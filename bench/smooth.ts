/** Smooth paths beside R's fuse_time, and their error. Run with `deno run -A bench/smooth.ts`. */

import { orFail } from "../lib/core/error.ts";
import { nmi } from "../lib/simulate/measures.ts";
import { pagfl } from "../mod.ts";
import { dataPanel, duration, logSpaced, warmSeconds } from "./measure.ts";
import { rPagfl } from "./peers.ts";

const file = "smooth_50x50.csv",
  data = dataPanel(file, "y ~ x1"),
  truth = dataPanel(file, "true_beta ~ x1");
const groups = data.unitLabels("true_group").map(Number),
  fit = orFail(pagfl({ timeVarying: "x1" })(data));
const errors = fit.rows.unit.map((i, r) =>
  (fit.paths?.[fit.membership[i] - 1][fit.rows.period[r]][0] ?? NaN) - truth.y[r]
);
console.log(
  `default options: NMI ${nmi(fit.membership, groups).toFixed(3)}, RMSE of the paths ${
    (Math.hypot(...errors) / Math.sqrt(errors.length)).toFixed(4)
  }`,
);

const lambda = logSpaced(0.1, 100, 10), estimator = pagfl({ timeVarying: "x1", lambda });
const ours = warmSeconds(() => estimator(data)), peer = rPagfl("fuse_time", file, "y ~ x1", lambda);
const beside = peer
  ? `R ${duration(peer.seconds)}, ratio ${(peer.seconds / ours).toFixed(0)}, NMI with R's groups ${
    nmi(orFail(estimator(data)).membership, peer.membership).toFixed(3)
  }`
  : "R PAGFL is not installed";
console.log(`10 values of lambda: ${duration(ours)}; ${beside}`);
