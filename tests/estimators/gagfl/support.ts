import { random } from "../../../lib/core/random.ts";
import type { GagflOptions } from "../../../mod.ts";
import type { Row } from "../../support/data.ts";

/** Three groups. The first breaks in 2004, the second in 2003 and 2007, and the third never. */
export function breaking(
  { n = 36, t = 8, seed = 1, noise = 0.4, holes = 0, effects = 0 } = {},
): Row[] {
  const { normal, uniform } = random(seed), rows: Row[] = [];
  for (let id = 1; id <= n; id++) {
    const group = (id - 1) % 3, effect = effects * normal();
    for (let year = 2001; year <= 2000 + t; year++) {
      const slope = [year < 2004 ? 1 : 3, year < 2003 || year >= 2007 ? -1 : -3, 0][group];
      const x1 = 0.5 + normal(), x2 = 2 * normal() - 1;
      const y = 1 + effect + slope * x1 + 0.5 * group * x2 + noise * normal();
      if (uniform() >= holes) rows.push({ id, t: year, y, x1, x2, group });
    }
  }
  return rows;
}

/** The models of sections 3, 5 and 6. */
export const VARIANTS: GagflOptions[] = [
  {},
  { effects: "individual" },
  { effects: "twoways" },
  { unpenalized: "(Intercept)" },
  { unpenalized: "x2" },
  { constant: "x2" },
  { constant: "(Intercept)", common: "x2" },
  { common: "(Intercept)" },
  { effects: "individual", unpenalized: "x2" },
  { effects: "individual", common: "x2" },
  { effects: "twoways", constant: "x2" },
];

/** Each row in levels, or each with the row one period before it, as signed terms of a sum. */
export function equations(rows: readonly Row[], differenced: boolean): [Row, number][][] {
  return rows.flatMap((row, r): [Row, number][][] => {
    if (!differenced) return [[[row, 1]]];
    const before = rows[r - 1];
    return before?.id === row.id && before.t === row.t - 1 ? [[[row, 1], [before, -1]]] : [];
  });
}
