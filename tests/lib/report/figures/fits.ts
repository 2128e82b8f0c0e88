/** Small fits that between them give every kind of figure, and the same with awkward labels. */

import { gagfl, gfe, pagfl, pooled, suJu } from "../../../../mod.ts";
import { panelOf } from "../../../support/data.ts";
import { right } from "../../../support/results.ts";
import { samplePanel } from "../sample.ts";

function once(make) {
  let value;
  return () => value ??= make();
}

/** Two groups over 12 quarters, one of whose slopes breaks in 2002Q3. */
export const quarterly = once(() => {
  const rows = Array.from({ length: 40 * 12 }, (_, r) => {
    const id = Math.floor(r / 12), q = r % 12, x = Math.sin(r * r);
    const y = (id % 2 ? -1 : q < 6 ? 1 : 3) * x + Math.cos(7 * r * r) / 10;
    return { id, t: `${2001 + Math.floor(q / 4)}Q${q % 4 + 1}`, x, y };
  });
  return panelOf(rows, "y ~ x");
});

export const FITS = {
  fused: once(() => right(pagfl({ groups: 3 })(samplePanel()))),
  effects: once(() => right(gfe({ groups: 10, starts: 2 })(samplePanel()))),
  factors: once(() => right(suJu({ groups: 2, factors: 1 })(quarterly()))),
  regimes: once(() => right(gagfl({ groups: 2, starts: 2 })(quarterly()))),
  smooth: once(() => right(pooled({ timeVarying: "trend" })(quarterly()))),
};

export const AWKWARD = [
  "<script>alert(1)</script>",
  "a_b & 5%",
  "=1+1",
  "]]>",
  "__proto__",
  '"><img src="/leak"><!--',
  "</title></svg>&amp;",
  "nul\u0000esc\u001b\n\ud800\uffff\u202e",
  `GROSS_DOMESTIC_PRODUCT_${"per_worker_in_constant_dollars_".repeat(6)}`,
  "国内生产总值国内生产总值国内生产总值",
];

/** `fit` with every label taken from {@link AWKWARD}, starting at `from`. */
export function awkward(fit, from = 0) {
  const label = (_, i) => AWKWARD[(from + i) % AWKWARD.length] + (i < AWKWARD.length ? "" : i);
  const times = fit.times.map(label), terms = fit.terms.map(label), one = label("", 0);
  return {
    ...fit,
    units: fit.units.map(label),
    groupLabels: fit.groupSizes.map(label),
    terms,
    times,
    common: fit.common?.map((term) => terms[fit.terms.indexOf(term)]),
    breaks: fit.breaks?.map((dates) => dates.map((date) => times[fit.times.indexOf(date)])),
    notes: AWKWARD,
    formula: one,
    outcome: one,
    method: one,
    unit: one,
    time: one,
  };
}
