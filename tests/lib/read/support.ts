/** The sample files, and short ways to read them. */

import { readTable, type ReadTableOptions } from "../../../lib/read/table.ts";
import { dataPath } from "../../support/data.ts";
import { right } from "../../support/results.ts";

/** The bytes of one of the sample files, which pandas, haven, openpyxl and DuckDB wrote. */
export const sample = (name: string) => Deno.readFileSync(dataPath(`formats/${name}`));

/** The result of reading bytes, or a sample file by its name. */
export const read = (source: string | Uint8Array, options?: ReadTableOptions) =>
  readTable(options)(typeof source === "string" ? sample(source) : source)();

/** Every column of a file that must be readable. */
export async function cells(source: string | Uint8Array, options?: ReadTableOptions) {
  const { names, column } = right(await read(source, options));
  return Object.fromEntries(names.map((name) => [name, Array.from(column(name))]));
}
