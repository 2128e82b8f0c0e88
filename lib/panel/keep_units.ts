/** Parts of a panel. */

import { take, takeRows } from "../../linalg/matrix.ts";
import type { Panel } from "./types.ts";

/** The given units' rows in the periods from index `from` up to `to`. */
function part(panel: Panel, kept: Int32Array, from: number, to: number): Panel {
  const rows: number[] = [], starts = new Int32Array(kept.length + 1);
  const seen = new Uint8Array(panel.times.length);
  kept.forEach((i, position) => {
    for (let r = panel.starts[i]; r < panel.starts[i + 1]; r++) {
      if (panel.period[r] < from || panel.period[r] >= to) continue;
      rows.push(r);
      seen[panel.period[r]] = 1;
    }
    starts[position + 1] = rows.length;
  });
  const periods = [...seen.keys()].filter((t) => seen[t]), index = new Int32Array(seen.length);
  periods.forEach((t, position) => index[t] = position);
  const pick = (labels: readonly string[]): string[] => Array.from(kept, (i) => labels[i]);
  return {
    ...panel,
    units: pick(panel.units),
    times: periods.map((t) => panel.times[t]),
    ticks: periods.map((t) => panel.ticks[t]),
    starts,
    period: new Int32Array(rows).map((r) => index[panel.period[r]]),
    y: take(panel.y, rows),
    x: takeRows(panel.x, rows),
    z: takeRows(panel.z, rows),
    unitLabels: (column) => pick(panel.unitLabels(column)),
  };
}

/**
 * The panel of the given units, with a note that says why the others went. Their indices rise,
 * except in a resample, where they come in any order and a repeated unit repeats its label.
 */
export function keepUnits(panel: Panel, kept: Int32Array, note?: string): Panel {
  const notes = note === undefined ? panel.notes : [...panel.notes, note];
  return { ...part(panel, kept, 0, Infinity), notes };
}

/** The periods from index `from` up to `to`, for the units that have rows in them. */
export function keepPeriods(panel: Panel, from: number, to: number): Panel {
  const { units, starts, period } = panel;
  const kept = Int32Array.from(units.keys()).filter((i) =>
    period.subarray(starts[i], starts[i + 1]).some((t) => from <= t && t < to)
  );
  return part(panel, kept, from, to);
}
