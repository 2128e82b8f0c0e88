/** From a file's name to a panel. */

import { orFail } from "../lib/core/error.ts";
import { type AnySpec, decodeOptions, type Values } from "../lib/core/options.ts";
import { parseModel } from "../lib/panel/build.ts";
import { panel, panelSpec } from "../lib/panel/panel.ts";
import type { Panel } from "../lib/panel/types.ts";
import { readSpec, readTable } from "../lib/read/table.ts";
import { readBytes } from "./files.ts";
import { pick } from "./flags.ts";
import type { Io } from "./io.ts";

// --format is the format of the output.
const { format: fileFormat, ...fileFlags } = readSpec as AnySpec;

/** The flags that say how to read the data, by their titles in the help. */
export const inputSections: Readonly<Record<string, AnySpec>> = {
  Model: panelSpec as AnySpec,
  File: { fileFormat, ...fileFlags },
};

/** The panel in the file at `path`, or on standard input for `-`. */
export async function loadPanel(io: Io, path: string, values: Values): Promise<Panel> {
  const options = decodeOptions("panel", panelSpec, pick(values, inputSections.Model));
  parseModel(options); // A slip in the formula or the filter should not wait for a large file.
  const reading = pick({ ...values, format: values.fileFormat }, readSpec as AnySpec);
  const table = orFail(await readTable(reading)(readBytes(io, path))());
  return orFail(panel(options)(table));
}
