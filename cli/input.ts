/** From a file's name to a panel. */

import { orFail } from "../lib/core/error.ts";
import { type AnySpec, decodeOptions, type Values } from "../lib/core/options.ts";
import { parseFormula } from "../lib/panel/formula.ts";
import { panel, panelSpec } from "../lib/panel/panel.ts";
import type { Panel } from "../lib/panel/types.ts";
import { csvSpec, readCsv } from "../lib/read/csv.ts";
import { readBytes } from "./files.ts";
import { pick } from "./flags.ts";
import type { Io } from "./io.ts";

/** The flags that say how to read the data, by their titles in the help. */
export const inputSections: Readonly<Record<string, AnySpec>> = {
  Model: panelSpec as AnySpec,
  File: csvSpec as AnySpec,
};

/** The panel in the file at `path`. */
export function loadPanel(io: Io, path: string, values: Values): Panel {
  const options = decodeOptions("panel", panelSpec, pick(values, inputSections.Model));
  parseFormula(options.formula); // A slip in the formula should not wait for a large file.
  const table = orFail(readCsv(pick(values, inputSections.File))(readBytes(io, path)));
  return orFail(panel(options)(table));
}
