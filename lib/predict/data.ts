/** The user's data as a panel under a fit's formula. */

import { column, columns, fromColumns } from "../../linalg/matrix.ts";
import { attempt, fail, orFail, type Result } from "../core/error.ts";
import { show } from "../core/wording.ts";
import { E } from "../deps.ts";
import type { Fit } from "../inference/fit.ts";
import { isDifferenced } from "../inference/rows.ts";
import { parseFormula } from "../panel/formula.ts";
import { newRows, type PanelData } from "../panel/panel.ts";
import { timelineOf } from "../panel/periods.ts";
import type { Panel } from "../panel/types.ts";

/** The fit's distance between periods, where lags need it: a few new rows may suggest another. */
function stepOf(fit: Fit): number | undefined {
  if (!isDifferenced(fit) && !/\b(lag|diff)\s*\(/.test(fit.formula)) return undefined;
  const read = attempt(() => timelineOf(fit.times.map(String), fit.time, ".", () => "the fit"));
  if (E.isLeft(read) || fit.times.length < 2) return undefined;
  const { places } = read.right, last = places.length - 1;
  return (places[last] - places[0]) / (fit.ticks[last] - fit.ticks[0]);
}

/** A calendar used as a regressor counts from the data's first period, which must be the fit's. */
function checkOrigin(fit: Fit, panel: Panel): void {
  const [then, now] = [fit, panel].map(({ notes }) =>
    notes.map((note) => /^As a variable, .* counts periods from 0 at (.*)\.$/s.exec(note)?.[1])
      .find(Boolean)
  );
  if (then === undefined || now === undefined || then === now) return;
  fail(
    "data",
    `Cannot predict: as a regressor, ${show(fit.time)} counts from ${then} in the fit, but would ` +
      `count from ${now} here. Start the data at ${then}.`,
  );
}

/** The values of `other`'s rows on those of `base`, with NaN where it has none. */
function aligned(base: Panel, other: Panel, values: Float64Array): Float64Array {
  const units = new Map(base.units.map((unit, i) => [unit, i]));
  const times = new Map(base.times.map((time, t) => [time, t]));
  const out = new Float64Array(base.y.length).fill(NaN);
  other.units.forEach((unit, o) => {
    const i = units.get(unit);
    if (i === undefined) return;
    for (let s = other.starts[o], r = base.starts[i]; s < other.starts[o + 1]; s++) {
      const t = times.get(other.times[other.period[s]]) ?? -1;
      while (r + 1 < base.starts[i + 1] && base.period[r] < t) r++;
      if (base.period[r] === t) out[r] = values[s];
    }
  });
  return out;
}

/** How building a panel says that a variable has no value at all. */
const ABSENT = /has no column|no column whose cells|no rows are left/;

/** Stands for the outcome in a formula that only reads other variables. */
const NO_OUTCOME = "`(no outcome)`";

/** `base` with the outcome, and the instruments that classify by GMM, wherever the data has them. */
function withOutcome(fit: Fit, base: Panel, read: (formula: string) => Result<Panel>): Panel {
  const { formula } = fit, { outcome, instruments } = parseFormula(formula);
  const regressors = formula.slice(
    formula.indexOf("~", outcome.at + outcome.text.length) + 1,
    instruments.length > 0 ? formula.lastIndexOf("|", instruments[0].at) : undefined,
  );
  const both = read(`${NO_OUTCOME} ~ ${regressors} + ${outcome.text}`);
  if (E.isLeft(both) && ABSENT.test(both.left.message)) return base;
  const found = orFail(both), j = found.terms.indexOf(outcome.text);
  const y = aligned(base, found, column(found.x, j)), known = new Set(fit.units);
  const classified = fit.nGroups > 1 && found.units.some((unit) => !known.has(unit));
  if (!classified) return { ...base, y };
  const parts = instruments.map(({ text }) => orFail(read(`${NO_OUTCOME} ~ ${text}`)));
  const z = parts.flatMap((part) => columns(part.x).map((v) => aligned(base, part, v)));
  const labels = parts.flatMap(({ terms }) => terms);
  return { ...base, y, z: fromColumns(y.length, z), instruments: labels };
}

function checkPanel(fit: Fit, panel: Panel): Panel {
  if (panel.outcome !== fit.outcome || String(panel.instruments) !== String(fit.instruments)) {
    fail(
      "model",
      `The panel has the formula ${show(panel.formula)}, but the fit has ${show(fit.formula)}. ` +
        "Build it with the fit's formula, or pass the rows themselves.",
    );
  }
  return panel;
}

/** The panel of `data`. Its outcome is NaN where it is missing or not needed. */
export function panelFor(fit: Fit, data: PanelData | Panel, where?: string): Panel {
  if (typeof (data as Panel | null)?.unitLabels === "function") {
    if (where !== undefined) {
      fail("option", "The option where cannot filter a finished panel. Pass the rows themselves.");
    }
    checkOrigin(fit, data as Panel);
    return checkPanel(fit, data as Panel);
  }
  const { unit, time, levels } = fit, timeStep = stepOf(fit);
  const read = (formula: string): Result<Panel> =>
    newRows({ formula, unit, time, timeStep, where }, levels)(data as PanelData);
  const base = orFail(read(fit.formula)), known = new Set(fit.units);
  checkOrigin(fit, base);
  const needed = fit.scale === "unit" || base.units.some((label) => !known.has(label));
  return needed ? withOutcome(fit, base, read) : base;
}
