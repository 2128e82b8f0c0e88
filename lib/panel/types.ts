/** The panel that estimators take, and the table that it is built from. */

import type { Matrix } from "../../linalg/matrix.ts";

/** A period as the user wrote it: a number, or text such as `2001Q1`. */
export type Period = number | string;

/**
 * How a table writes its numbers.
 * @internal
 */
export interface NumberFormat {
  /** The decimal mark, where the user stated it or the table's other columns show it. */
  readonly decimal?: "." | ",";
  /** True if the user stated the mark, so that a column cannot overrule it. */
  readonly stated?: boolean;
  /** True if, with nothing to go by, 1.234 has decimals. 1,234 stays ambiguous. */
  readonly assumePoint?: boolean;
}

/** Named columns of cells, from a file or from memory. */
export interface Table {
  /** The column names, in order. */
  readonly names: readonly string[];
  /** The number of rows. */
  readonly length: number;
  /** The cells of one of the named columns. Those of a text file are text, as written. */
  readonly column: (name: string) => ArrayLike<unknown>;
  /** Where a row is in the source, for messages: `line 412` or `row 7`. */
  readonly locate: (row: number, column?: string) => string;
  /**
   * A column in consecutive pieces, so that a large one need not be held cell by cell.
   * @internal
   */
  readonly blocks?: (name: string) => Iterable<ArrayLike<unknown>>;
  /**
   * What is known about numbers that are written as text.
   * @internal
   */
  readonly numberFormat?: NumberFormat;
  /**
   * Columns that had no name in the source. A formula's `.` leaves them out.
   * @internal
   */
  readonly unnamed?: readonly string[];
  /**
   * The names that a column gives to its numbers, as Stata's value labels do.
   * @internal
   */
  readonly valueLabels?: (name: string) => ReadonlyMap<number, string> | undefined;
  /** What the reader skipped or inferred. */
  readonly notes?: readonly string[];
}

/** The levels of a categorical regressor. */
export interface FactorLevels {
  /** Its name in the terms, without a level: `region` or `lag(region)`. */
  readonly factor: string;
  /** Its levels in the rows that were kept, with the reference first. */
  readonly levels: readonly string[];
}

/** How the data became a panel, so that new rows can be read in the same way. */
export interface Reading {
  /** The distance between consecutive periods, given or inferred. A single period has none. */
  readonly timeStep?: number;
  /** The option `wide`, where it was given. */
  readonly wide?: "periods" | "stubs";
  /** The option `indicator`, where it was given. */
  readonly indicator?: string;
  /** The columns that `.` stands for, where the formula has one. */
  readonly dotColumns?: readonly string[];
  /** Where a calendar is a regressor and so counts periods, the period at which it is 0. */
  readonly timeOrigin?: Period;
}

/**
 * A model's variables in long form, sorted by unit and then by period. It holds the rows whose
 * outcome and regressors are all present. Matrices are column-major.
 */
export interface Panel {
  /** The formula as written. */
  readonly formula: string;
  /** The name of the unit column; several are joined by commas. */
  readonly unit: string;
  /** The name of the time column. */
  readonly time: string;
  /** The outcome as written. */
  readonly outcome: string;
  /** The regressors as written, one for each column of `x`. */
  readonly terms: readonly string[];
  /** The instruments as written, one for each column of `z`; none for least squares. */
  readonly instruments: readonly string[];
  /** False if the formula says `- 1`. */
  readonly intercept: boolean;
  /** The labels of the units that have rows, in natural sort order. */
  readonly units: readonly string[];
  /** The labels of the periods that have rows, in time order. */
  readonly times: readonly Period[];
  /** Each period's whole-number place on the time index: consecutive periods differ by one. */
  readonly ticks: readonly number[];
  /** Unit i owns rows `starts[i]` up to `starts[i + 1]`. */
  readonly starts: Int32Array;
  /** Each row's index into `times`. */
  readonly period: Int32Array;
  /** The outcome. */
  readonly y: Float64Array;
  /** The regressors, rows × terms. */
  readonly x: Matrix;
  /** The instruments. NaN marks a missing one: its row still serves to take a first difference. */
  readonly z: Matrix;
  /** The levels of the categorical terms, if there are any. */
  readonly levels?: readonly FactorLevels[];
  /** How the data was read. */
  readonly reading: Reading;
  /**
   * One label per unit from a source column that is constant within units, such as known groups.
   * @internal
   */
  readonly unitLabels: (column: string) => readonly string[];
  /** What was dropped or inferred on the way here. */
  readonly notes: readonly string[];
}
