/** A panel from a formula and rows, columns or a table. */

import { type Matrix, take, tall } from "../../linalg/matrix.ts";
import { attempt, fail, type Result } from "../core/error.ts";
import { decodeOptions, number, required, type Spec, text } from "../core/options.ts";
import { show } from "../core/wording.ts";
import { checkInstruments, completeRows } from "./complete_rows.ts";
import { causesOf, evaluator } from "./evaluate.ts";
import { parseFormula, type Term } from "./formula.ts";
import { labelColumn, noteDoubtfulUnits } from "./labels.ts";
import { type Layout, layOut } from "./layout.ts";
import { bindModel } from "./model.ts";
import { numberColumn } from "./numbers.ts";
import { periodColumn } from "./periods.ts";
import { findColumn, locateBoth, type PanelData, toTable } from "./table.ts";
import type { Panel, Table } from "./types.ts";

export type { PanelData };

/** The model, and the columns that index the data. */
export interface PanelOptions {
  /** The model, such as `y ~ lag(y) + x`. Instruments follow a `|`. */
  readonly formula: string;
  /** The column that names each row's unit. */
  readonly unit: string;
  /** The column that gives each row's period. */
  readonly time: string;
  /** The distance between consecutive periods. By default, the largest that fits them all. */
  readonly timeStep?: number;
}

export const panelSpec: Spec<PanelOptions> = {
  formula: required(text('The model, such as "y ~ lag(y) + x"; instruments follow a "|".')),
  unit: required(text("The column that names each row's unit.")),
  time: required(text("The column that gives each row's period.")),
  timeStep: number({ above: 0 }, "Distance between consecutive periods (default: inferred)."),
};

/** {@link Panel.unitLabels}, where `source` gives each row's place in the table. */
function labelsFrom(
  table: Table,
  { units, starts }: Layout,
  source: Int32Array,
): Panel["unitLabels"] {
  return (column) => {
    const name = findColumn(table, column, new Set()), { labels, codes } = labelColumn(table, name);
    return units.map((unit, i) => {
      const first = source[starts[i]];
      const problem = `The column ${show(name)} must give each unit one label, but unit ${
        show(unit)
      } has`;
      for (const row of source.subarray(starts[i], starts[i + 1])) {
        if (codes[row] < 0) fail("data", `${problem} a missing one (${table.locate(row)}).`);
        if (codes[row] === codes[first]) continue;
        const [a, b] = [Math.min(first, row), Math.max(first, row)].map((r) => labels[codes[r]]);
        fail("data", `${problem} ${show(a)} and ${show(b)} (${locateBoth(table, first, row)}).`);
      }
      return labels[codes[first]];
    });
  };
}

function build(options: PanelOptions, data: unknown): Panel {
  const formula = parseFormula(options.formula), table = toTable(data, options.unit, options.time);
  if (table.length === 0) fail("data", "Cannot build the panel: the data has no rows.");
  const notes = new Set(table.notes);
  const [unit, time] = [options.unit, options.time].map((name) => findColumn(table, name, notes));
  if (unit === time) {
    fail("option", `The options unit and time both name ${show(unit)}. They must be two columns.`);
  }
  const model = bindModel(options.formula, formula, table, [unit, time], notes);

  const periods = periodColumn(table, time, options.timeStep, notes);
  const { source, ...all } = layOut(
    table,
    { unit, time },
    labelColumn(table, unit, notes),
    periods,
    notes,
  );
  noteDoubtfulUnits(all.units, notes);
  const column = (name: string): Float64Array => {
    if (name !== time) return take(numberColumn(table, name, notes), source);
    if (periods.measured) return take(all.times.map(Number), all.period);
    notes.add(`As a variable, ${show(time)} counts periods from 0 at ${show(all.times[0])}.`);
    return take(all.ticks, all.period);
  };
  const evaluate = evaluator(
    all,
    column,
    (r) =>
      `unit ${show(all.units[all.starts.findIndex((start) => start > r) - 1])} in ${time} ` +
      `${all.times[all.period[r]]} (${table.locate(source[r])})`,
  );

  const causes = causesOf([model.outcome, ...model.regressors], evaluate);
  const { layout, kept } = completeRows(all, causes, source.length === table.length, notes);
  const matrix = (terms: readonly Term[]): Matrix => {
    const n = layout.period.length, m = tall(n, terms.length);
    terms.map(evaluate).forEach((values, j) =>
      m.data.set(kept ? take(values, kept) : values, j * n)
    );
    return m;
  };
  const instruments = model.instruments.map((term) => term.text), z = matrix(model.instruments);
  checkInstruments(z, instruments);
  return {
    formula: options.formula,
    unit: options.unit,
    time: options.time,
    outcome: model.outcome.text,
    terms: model.regressors.map((term) => term.text),
    instruments,
    intercept: formula.intercept,
    ...layout,
    y: matrix([model.outcome]).data,
    x: matrix(model.regressors),
    z,
    unitLabels: labelsFrom(table, layout, kept?.map((r) => source[r]) ?? source),
    notes: [...notes],
  };
}

/**
 * Builds a panel from row objects, named columns or a table, in any row order. Lags follow the
 * time index. Rows that lack the outcome or a regressor are dropped and counted in `notes`.
 *
 * @example
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { E, panel } from "@latent-panel/latent-panel";
 *
 * const built = panel({ formula: "gdp ~ lag(gdp)", unit: "country", time: "year" })({
 *   country: ["Peru", "Peru", "Chad", "Chad"],
 *   year: [1995, 1990, 1990, 1995],
 *   gdp: [4, 3, 1, 2],
 * });
 * assert(E.isRight(built));
 * assertEquals(built.right.units, ["Chad", "Peru"]);
 * assertEquals([...built.right.x.data], [1, 3]);
 * ```
 */
export function panel(options: PanelOptions): (data: PanelData) => Result<Panel> {
  return (data) => attempt(() => build(decodeOptions("panel", panelSpec, options), data));
}
