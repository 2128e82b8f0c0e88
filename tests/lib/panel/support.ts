/** Short ways to build and compare panels. */

import type { Result } from "../../../lib/core/error.ts";
import { panel, type PanelData, type PanelOptions } from "../../../lib/panel/panel.ts";
import type { Panel } from "../../../lib/panel/types.ts";
import { columns } from "../../../linalg/matrix.ts";

/** A panel whose index columns are `id` and `t`. */
export function build(
  formula: string,
  data: unknown,
  more: Partial<PanelOptions> = {},
): Result<Panel> {
  return panel({ formula, unit: "id", time: "t", ...more })(data as PanelData);
}

/** Everything in a panel that an estimator computes with, as plain values. */
export function contents({ units, times, ticks, starts, period, y, x, z }: Panel) {
  const [xs, zs] = [x, z].map((m) => columns(m).map((values) => [...values]));
  return { units, times, ticks, starts: [...starts], period: [...period], y: [...y], x: xs, z: zs };
}

/** Two units over three periods. */
export const small = {
  id: ["a", "a", "a", "b", "b", "b"],
  t: [1, 2, 3, 1, 2, 3],
  y: [1, 2, 4, 8, 16, 32],
  x: [3, 5, 9, 2, 7, 4],
  w: [1, 0, 2, 5, 1, 3],
};
