/** The options of tables and tidy rows, apart from the code that writes them. */

import { choice, number, oneOrMore, type Spec, text, toggle } from "../core/options.ts";
import type { ErrorSource } from "./estimates.ts";

/** Options of `regressionTable`. */
export interface RegressionTableOptions extends CoefficientRowsOptions {
  /** Decimals. By default 3, or more in a row of small numbers. */
  readonly digits?: number;
  /** Whether to mark p-values under 0.1, 0.05 and 0.01. False by default. */
  readonly stars?: boolean;
  /** `text` (default), `markdown`, `latex` or `csv`. */
  readonly format?: "text" | "markdown" | "latex" | "csv";
  /** One heading for each fit. By default several fits are numbered (1), (2) and so on. */
  readonly names?: string | readonly string[];
  /** The most columns before the table continues beneath: 6 in text and LaTeX, else no limit. */
  readonly across?: number;
}

/** Options of `coefficientRows`. */
export interface CoefficientRowsOptions {
  /** `vcov` or `bootstrap`. By default the bootstrap's errors where the fit has them. */
  readonly errors?: ErrorSource;
}

export const coefficientRowsSpec: Spec<CoefficientRowsOptions> = {
  errors: choice(
    ["vcov", "bootstrap"],
    "Standard errors in tables and rows (default bootstrap where the fit has one, else vcov).",
  ),
};

export const tableSpec: Spec<RegressionTableOptions> = {
  format: choice(["text", "markdown", "latex", "csv"], "The table's markup (default text)."),
  names: oneOrMore(text("A heading for each fit in a table.")),
  digits: number(
    { min: 0, max: 15, whole: true },
    "Decimals in a table (default 3, or more for small numbers).",
  ),
  stars: toggle("Mark p-values under 0.1, 0.05 and 0.01 in a table (default off)."),
  across: number(
    { min: 1, whole: true },
    "Most columns before a table continues beneath (default 6 in text and LaTeX).",
  ),
  ...coefficientRowsSpec,
};
