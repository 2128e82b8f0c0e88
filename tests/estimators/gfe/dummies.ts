/** The slow, obvious version: least squares with a dummy column for every effect. */

import { Matrix, pseudoInverse } from "npm:ml-matrix@6.15.1";
import type { Row } from "../../support/data.ts";

export interface Model {
  readonly grouped: readonly string[];
  readonly common: readonly string[];
  readonly unitEffects: boolean;
}

/** Columns are named `term|group`, `term`, `alpha|group|t` and `mu|id`. Beside unit effects, a group's first α is zero. */
export function withDummies(rows: readonly Row[], groupOf: (row: Row) => number, model: Model) {
  const first = (k: number) =>
    Math.min(...rows.filter((row) => groupOf(row) === k).map(({ t }) => t));
  const entries = rows.map((row): Record<string, number> => {
    const k = groupOf(row);
    return {
      ...Object.fromEntries(model.grouped.map((term) => [`${term}|${k}`, row[term]])),
      ...Object.fromEntries(model.common.map((term) => [term, row[term]])),
      ...model.unitEffects && row.t === first(k) ? {} : { [`alpha|${k}|${row.t}`]: 1 },
      ...model.unitEffects ? { [`mu|${row.id}`]: 1 } : {},
    };
  });
  const names = [...new Set(entries.flatMap(Object.keys))];
  const x = new Matrix(entries.map((entry) => names.map((name) => entry[name] ?? 0)));
  const weights = pseudoInverse(x), y = Matrix.columnVector(rows.map((row) => row.y));
  const estimates = weights.mmul(y), residuals = y.clone().sub(x.mmul(estimates)).to1DArray();
  return {
    residuals,
    parameters: names.length,
    ssr: residuals.reduce((total, e) => total + e * e, 0),
    estimate: (name: string) => estimates.get(names.indexOf(name), 0),
    has: (name: string) => names.includes(name),
    /** The diagonal entry of (X'X)⁻¹. */
    bread: (name: string) => Math.hypot(...weights.getRow(names.indexOf(name))) ** 2,
    /** Clustered by unit, with no small-sample factor. */
    error(name: string) {
      const scores = new Map<number, number>(), own = weights.getRow(names.indexOf(name));
      rows.forEach(({ id }, r) => scores.set(id, (scores.get(id) ?? 0) + own[r] * residuals[r]));
      return Math.hypot(...scores.values());
    },
  };
}
