/** Parquet files, through hyparquet. */

import {
  type ColumnMetaData,
  type FileMetaData,
  parquetMetadata,
  parquetRead,
  parquetSchema,
} from "npm:hyparquet@1.33.0";
import { parquetHeader } from "npm:hyparquet@1.33.0/src/column.js";
import { fail, toPanelError } from "../core/error.ts";
import { names } from "../core/wording.ts";
import type { Table } from "../panel/types.ts";
import { DAY, isoText } from "./dates.ts";
import { checkLimit, checkShape, expansionLimit, LIMITS, refuseExpansion } from "./limits.ts";

const parsers = {
  dateFromDays: (days: number): string => isoText(DAY * days),
  timestampFromMilliseconds: (time: bigint): string => isoText(Number(time)),
  timestampFromMicroseconds: (time: bigint): string => isoText(Number(time / 1000n)),
  timestampFromNanoseconds: (time: bigint): string => isoText(Number(time / 1_000_000n)),
};

/** The bytes that the pages of a column chunk expand to. No page may claim more than `rows`. */
function expandedSize(view: DataView, chunk: ColumnMetaData, rows: number): number {
  const offset = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  const reader = { view, offset }, end = offset + Number(chunk.total_compressed_size);
  let size = 0;
  for (let left = rows; left > 0 && reader.offset < end;) {
    const page = parquetHeader(reader), bytes = page.uncompressed_page_size;
    const values = (page.data_page_header ?? page.data_page_header_v2)?.num_values ?? 0;
    const entries = page.dictionary_page_header?.num_values ?? 0;
    const sound = values >= 0 && values <= left && entries <= 8 * bytes && bytes >= 0 &&
      page.compressed_page_size >= 0;
    if (!sound) throw new Error("a page has an impossible size");
    reader.offset += page.compressed_page_size;
    left -= values;
    size += bytes;
  }
  return size;
}

/** Checks the sizes that the file claims before anything of those sizes is allocated. */
function checkSizes(file: ArrayBuffer, metadata: FileMetaData, flat: ReadonlySet<string>): void {
  const rows = Number(metadata.num_rows), most = expansionLimit(file.byteLength);
  checkShape(rows, flat.size);
  checkLimit(rows * flat.size, LIMITS.cells, "cell");
  let counted = 0, size = 0;
  for (const { num_rows, columns } of metadata.row_groups) {
    if (num_rows < 0) throw new Error("a row group has an impossible size");
    counted += Number(num_rows);
    for (const { meta_data: chunk } of columns) {
      if (!chunk || !flat.has(chunk.path_in_schema[0])) continue;
      size += expandedSize(new DataView(file), chunk, Number(num_rows));
      if (size > most) refuseExpansion(most);
    }
  }
  if (counted !== rows) throw new Error("its counts of rows disagree");
}

/** Numbers in eight bytes each, off the heap; anything else as it is. */
function compact(cells: ArrayLike<unknown>): ArrayLike<unknown> {
  if (!Array.isArray(cells)) return cells;
  const values = new Float64Array(cells.length);
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k] ?? NaN;
    if (
      typeof cell !== "number" && !(typeof cell === "bigint" && Math.abs(Number(cell)) < 2 ** 53)
    ) {
      return cells;
    }
    values[k] = Number(cell);
  }
  return values;
}

async function read(file: ArrayBuffer): Promise<Table> {
  const metadata = parquetMetadata(file), length = Number(metadata.num_rows);
  const { flat = [], nested = [] } = Object.groupBy(
    parquetSchema(metadata).children,
    ({ children, element }) =>
      children.length > 0 || element.repetition_type === "REPEATED" ? "nested" : "flat",
  );
  const columns = flat.map(({ element }) => element.name);
  if (new Set(columns).size < columns.length) throw new Error("two columns have the same name");
  checkSizes(file, metadata, new Set(columns));
  const builtIn = metadata.row_groups.every((group) =>
    group.columns.every(({ meta_data }) => /^(?:UNCOMPRESSED|SNAPPY)$/.test(meta_data?.codec ?? ""))
  );
  const compressors = builtIn
    ? undefined
    : (await import("npm:hyparquet-compressors@1.1.2")).compressors;
  const stored = new Map<string, ArrayLike<unknown>[]>();
  for (const name of columns) {
    const pieces: { start: number; cells: ArrayLike<unknown> }[] = [];
    await parquetRead({
      file,
      metadata,
      compressors,
      parsers,
      columns: [name],
      onChunk: ({ rowStart, columnData }) =>
        void pieces.push({ start: rowStart, cells: compact(columnData) }),
    });
    if (pieces.reduce((n, { cells }) => n + cells.length, 0) !== length) {
      throw new Error(`the column ${names([name])} lacks rows`);
    }
    stored.set(name, pieces.sort((a, b) => a.start - b.start).map(({ cells }) => cells));
  }
  const blocks = (name: string): ArrayLike<unknown>[] => stored.get(name) ?? [];
  const left = nested.map(({ element }) => element.name);
  return {
    names: columns,
    length,
    blocks,
    column: (name) => blocks(name).flatMap((cells) => Array.from(cells)),
    locate: (row) => `row ${row + 1}`,
    unnamed: columns.filter((name) => /^__index_level_\d+__$/.test(name)),
    notes: left.length > 0 ? [`Left out columns that hold lists or records: ${names(left)}.`] : [],
  };
}

/** The table in a Parquet file. */
export async function readParquet(bytes: Uint8Array): Promise<Table> {
  const { buffer } = bytes,
    whole = buffer instanceof ArrayBuffer &&
      buffer.byteLength === bytes.length;
  try {
    return await read(whole ? buffer : new Uint8Array(bytes).buffer);
  } catch (thrown) {
    if (toPanelError(thrown)._tag !== "internal") throw thrown;
    const why = thrown instanceof Error ? thrown.message : thrown;
    fail("data", `The Parquet file is damaged, or uses a rare feature: ${why}. Save it again.`);
  }
}
