import { take, takeRows } from "../../linalg/matrix.ts";
import type { Panel } from "./types.ts";

/** The panel of the given units, by rising index, with a note that says why the others went. */
export function keepUnits(panel: Panel, kept: Int32Array, note: string): Panel {
  const rows: number[] = [], starts = new Int32Array(kept.length + 1);
  kept.forEach((i, position) => {
    for (let r = panel.starts[i]; r < panel.starts[i + 1]; r++) rows.push(r);
    starts[position + 1] = rows.length;
  });
  const periods = [...new Set(rows.map((r) => panel.period[r]))].sort((a, b) => a - b);
  const index = new Map(periods.map((t, position) => [t, position]));
  const pick = (labels: readonly string[]): string[] => Array.from(kept, (i) => labels[i]);
  return {
    ...panel,
    units: pick(panel.units),
    times: periods.map((t) => panel.times[t]),
    ticks: periods.map((t) => panel.ticks[t]),
    starts,
    period: Int32Array.from(rows, (r) => index.get(panel.period[r]) as number),
    y: take(panel.y, rows),
    x: takeRows(panel.x, rows),
    z: takeRows(panel.z, rows),
    unitLabels: (column) => pick(panel.unitLabels(column)),
    notes: [...panel.notes, note],
  };
}
