/** Seeded rows with a binary outcome. */

import { random } from "../../lib/core/random.ts";
import type { Row } from "./data.ts";

const SLOPES = [[1, -1], [0, 1], [-1, -0.5]];

/** A probit with three groups, unit effects and a common `w`; a share `holes` of the rows is missing. */
export function binaryRows({ n = 30, t = 40, seed = 1, holes = 0, common = 0 } = {}): Row[] {
  const { normal, uniform } = random(seed), rows: Row[] = [];
  for (let id = 1; id <= n; id++) {
    const group = (id - 1) % 3 + 1, effect = normal() / 2, [first, second] = SLOPES[group - 1];
    for (let period = 1; period <= t; period++) {
      const x1 = 0.2 * effect + normal(), x2 = 1 + normal(), w = normal() + 0.5 * x2;
      const y = +(first * x1 + second * (x2 - 1) + common * w + effect + normal() > 0);
      if (uniform() >= holes) rows.push({ id, t: period, y, x1, x2, w, group });
    }
  }
  return rows;
}
