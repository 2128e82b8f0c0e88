/** One small fit of every kind, with the rows that it was fitted to. */

import * as L from "../../../mod.ts";
import { binaryRows } from "../../support/binary.ts";
import { fitRows, threeGroups } from "../../support/data.ts";
import { right } from "../../support/results.ts";

const size = { n: 18, t: 12, noise: 0.3 }, even = threeGroups(size);
const holed = threeGroups({ ...size, holes: 0.08, trend: 1 });
const broken = even.map((row) => ({ ...row, y: row.y + (row.t > 4 + row.group ? 3 * row.x1 : 0) }));
const GMM = "y ~ x1 + x2 | diff(z1) + diff(z2) + diff(x2)", few = { groups: 3, starts: 4 };
const given = (options) => L.grouped({ groups: "group", ...options });

const CASES = {
  pagfl: [L.pagfl({}), holed],
  classo: [L.classo({ groups: 3, effects: "twoways" }), holed],
  standardized: [L.classo({ groups: 3, scale: "unit" }), even],
  smooth: [given({ timeVarying: "x1", knots: 1, degree: 1 }), even],
  gmm: [given({}), holed, GMM],
  gmmTwoways: [
    given({ effects: "twoways" }),
    even,
    "y ~ x1 + x2 | lag(z1, 2) + diff(z2) + diff(x2)",
  ],
  dynamic: [given({ biasCorrection: "jackknife" }), even, "y ~ lag(y) + x1 + x2"],
  gfe: [L.gfe(few), holed],
  gfeWithin: [L.gfe({ ...few, effects: "individual" }), holed],
  andoBai: [L.andoBai({ ...few, factors: 1 }), even],
  suJu: [L.suJu({ groups: 3, factors: 2, effects: "individual" }), even],
  gagfl: [L.gagfl(few), broken],
  gagflTwoways: [L.gagfl({ ...few, effects: "twoways" }), broken],
  logit: [given({ family: "logit" }), binaryRows({ n: 12, t: 25 })],
  probit: [L.pooled({ family: "probit", effects: "none" }), binaryRows({ n: 12, t: 10 })],
  unitwise: [L.unitwise({ vcov: "driscoll-kraay" }), even],
  bootstrap: [L.bootstrap(L.classo, { options: { groups: 3, lambda: 0.2 }, draws: 20 }), even],
};

const made = new Map();

export const KINDS = Object.keys(CASES);

export function example(kind: string) {
  const [estimator, rows, formula] = CASES[kind];
  if (!made.has(kind)) made.set(kind, { fit: right(fitRows(rows, estimator, formula)), rows });
  return made.get(kind);
}

/** Labels that some format would take for markup. */
export const AWKWARD = [
  "<script>",
  "=1+1",
  "a_b & 5%",
  "a|b",
  "say \"hi\", 'you'",
  "two\nlines",
  "日本語 Ж ð",
  "__proto__",
  "[1]*\\input{x}$#~^`",
  "@Côte -- d’Ivoire",
];

/** A fit with breaks, all of whose labels are awkward. */
export function awkwardFit() {
  const { fit } = example("gagfl"), relabel = (i) => AWKWARD[i] ?? `-${i}x`;
  return {
    ...fit,
    unit: AWKWARD[2],
    outcome: AWKWARD[0],
    units: fit.units.map((_, i) => relabel(i)),
    times: fit.times.map((_, t) => relabel(t)),
    breaks: fit.breaks.map((dates) => dates.map((date) => relabel(fit.times.indexOf(date)))),
    terms: [AWKWARD[8], AWKWARD[1], AWKWARD[7]],
    groupLabels: [AWKWARD[3], AWKWARD[4], AWKWARD[5]],
  };
}
