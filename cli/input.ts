/** From a file's name to a panel. */

import { fail, orFail } from "../lib/core/error.ts";
import { type AnySpec, decodeOptions, type Values } from "../lib/core/options.ts";
import { parseFormula } from "../lib/panel/formula.ts";
import { panel, panelSpec } from "../lib/panel/panel.ts";
import type { Panel } from "../lib/panel/types.ts";
import { csvSpec, readCsv } from "../lib/read/csv.ts";
import { pick } from "./flags.ts";
import type { Io } from "./io.ts";

/** The flags that say how to read the data, by their titles in the help. */
export const inputSections: Readonly<Record<string, AnySpec>> = {
  Model: panelSpec as AnySpec,
  File: csvSpec as AnySpec,
};

function whyUnreadable(error: unknown, path: string): string {
  const { NotFound, IsADirectory, NotCapable, PermissionDenied } = Deno.errors;
  if (error instanceof NotFound) return "there is no such file. Check its name and folder.";
  if (error instanceof IsADirectory) return "it is a folder. Name a CSV file.";
  if (error instanceof NotCapable) {
    // Deno opens a device such as /dev/stdin only under all permissions, and its error says so.
    const flag = error.message.includes("--allow-all") ? "--allow-all" : `--allow-read=${path}`;
    return `Deno has no permission to read it. Put ${flag} after "deno run".`;
  }
  if (error instanceof PermissionDenied) return "the system denies access. Check its permissions.";
  return `${error instanceof Error ? error.message : error}.`;
}

function readBytes(io: Io, path: string): Uint8Array {
  try {
    return io.readFile(path);
  } catch (error) {
    fail("data", `Cannot read "${path}": ${whyUnreadable(error, path)}`);
  }
}

/** The panel in the file at `path`. */
export function loadPanel(io: Io, path: string, values: Values): Panel {
  const options = decodeOptions("panel", panelSpec, pick(values, inputSections.Model));
  parseFormula(options.formula); // A slip in the formula should not wait for a large file.
  const table = orFail(readCsv(pick(values, inputSections.File))(readBytes(io, path)));
  return orFail(panel(options)(table));
}
