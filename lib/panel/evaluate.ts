/** The values of a formula's terms on every row, before incomplete rows are dropped. */

import { fail } from "../core/error.ts";
import { show } from "../core/wording.ts";
import type { Cause } from "./complete_rows.ts";
import type { Term } from "./formula.ts";
import type { Layout } from "./layout.ts";
import { termKey } from "./model.ts";

/** Each row's value `periods` earlier on the time index; NaN where its unit has no such row. */
function lagged(values: Float64Array, periods: number, layout: Layout): Float64Array {
  const { starts, period, ticks } = layout, out = new Float64Array(values.length);
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let r = starts[i], earlier = r; r < starts[i + 1]; r++) {
      const wanted = ticks[period[r]] - periods;
      while (ticks[period[earlier]] < wanted) earlier++;
      out[r] = ticks[period[earlier]] === wanted ? values[earlier] : NaN;
    }
  }
  return out;
}

/** A function from a term to its values that computes each term once. */
export function evaluator(
  layout: Layout,
  column: (name: string) => Float64Array,
  where: (row: number) => string,
): (term: Term) => Float64Array {
  const known = new Map<string, Float64Array>();

  const finite = (term: Term, values: Float64Array): Float64Array => {
    const row = values.findIndex((value) => Math.abs(value) === Infinity);
    if (row < 0) return values;
    fail("data", `${term.text} overflows to infinity for ${where(row)}. Rescale its columns.`);
  };
  const compute = (term: Term): Float64Array => {
    if (term.kind === "column") return column(term.name);
    if (term.kind === "product") {
      return term.factors.toSorted((a, b) => termKey(a) < termKey(b) ? -1 : 1).map(evaluate)
        .reduce((a, b) => finite(term, a.map((value, r) => value * b[r])));
    }
    const inner = evaluate(term.of);
    if (term.kind === "lag") return lagged(inner, term.periods, layout);
    if (term.kind === "diff") {
      return finite(term, lagged(inner, 1, layout).map((before, r) => inner[r] - before));
    }
    const row = inner.findIndex((value) => value <= 0);
    if (row < 0) return inner.map(Math.log);
    fail(
      "data",
      `Cannot take ${term.text}: ${term.of.text} is ${inner[row]} for ${where(row)}. The log of ` +
        `zero or a negative number does not exist. Mark such values missing, or leave out the log.`,
    );
  };
  const evaluate = (term: Term): Float64Array => {
    const key = termKey(term), values = known.get(key) ?? compute(term);
    known.set(key, values);
    return values;
  };
  return evaluate;
}

/** Why `terms` may be missing in a row: first its own columns, then each lag and difference. */
export function causesOf(terms: readonly Term[], evaluate: (term: Term) => Float64Array): Cause[] {
  const own: Cause[] = [], earlier: Cause[] = [];
  const visit = (term: Term): void => {
    if (term.kind === "product") return term.factors.forEach(visit);
    if (term.kind === "column") {
      own.push({ reason: `with a missing value in ${show(term.name)}`, values: evaluate(term) });
      return;
    }
    if (term.kind !== "lag") visit(term.of);
    if (term.kind === "log") return;
    earlier.push({ reason: `with no earlier value for ${term.text}`, values: evaluate(term) });
  };
  terms.forEach(visit);
  return [...own, ...earlier];
}
