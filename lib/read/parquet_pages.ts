/**
 * Checks on the counts inside a Parquet file's pages. The decoder trusts them, so that one damaged
 * byte could otherwise make it fill gigabytes.
 */

import type { ColumnMetaData, Compressors } from "npm:hyparquet@1.33.0";
import { parquetHeader } from "npm:hyparquet@1.33.0/src/column.js";
import { decompressPage } from "npm:hyparquet@1.33.0/src/datapage.js";
import { readVarInt } from "npm:hyparquet@1.33.0/src/thrift.js";

/** A column's part of one row group. */
export interface Chunk {
  readonly meta: ColumnMetaData;
  readonly rows: number;
  /** True if the column can hold nulls, so that its pages say which rows have values. */
  readonly optional: boolean;
}

type Reader = { view: DataView; offset: number };

/** Writers pad the last run or block of a page, by fewer values than this. */
const PADDING = 4096;

const readerOf = (bytes: Uint8Array): Reader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

function insist(sound: boolean): void {
  if (!sound) throw new Error("a page has an impossible size");
}

/** Passes runs of at most `values` numbers of `width` bits, each repeated or packed. */
function checkRuns(reader: Reader, width: number, values: number): void {
  for (let seen = 0; seen < values && reader.offset < reader.view.byteLength;) {
    const header = readVarInt(reader), packed = header & 1;
    const run = (header >>> 1) * (packed ? 8 : 1);
    insist(run <= values + PADDING);
    reader.offset += Math.ceil((packed ? run * width : width) / 8);
    seen += run;
  }
}

function checkValues(bytes: Uint8Array, encoding: string, values: number): void {
  if (bytes.length === 0) return;
  if (encoding.endsWith("_DICTIONARY")) checkRuns(readerOf(bytes.subarray(1)), bytes[0], values);
  else if (encoding === "RLE") checkRuns(readerOf(bytes.subarray(4)), 1, values);
  else if (encoding.startsWith("DELTA")) {
    const reader = readerOf(bytes), block = readVarInt(reader), parts = readVarInt(reader);
    insist(parts > 0 && parts <= block && block <= values + PADDING);
  }
}

/** Checks each page of a chunk. `expand` is told a page's size before it is decompressed. */
export function checkPages(
  file: Uint8Array,
  { meta, rows, optional }: Chunk,
  compressors: Compressors | undefined,
  expand: (bytes: number) => void,
): void {
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  const chunk = file.subarray(start, start + Number(meta.total_compressed_size));
  for (let left = rows, reader = readerOf(chunk); left > 0 && reader.offset < chunk.length;) {
    const page = parquetHeader(reader), size = page.uncompressed_page_size;
    const { data_page_header: v1, data_page_header_v2: v2, dictionary_page_header } = page;
    const values = (v1 ?? v2)?.num_values ?? 0;
    insist(values >= 0 && values <= left && size >= 0 && page.compressed_page_size >= 0);
    insist((dictionary_page_header?.num_values ?? 0) <= 8 * size);
    expand(size);
    left -= values;
    const body = chunk.subarray(reader.offset, reader.offset += page.compressed_page_size);
    if (v1) {
      const bytes = decompressPage(body, size, meta.codec, compressors), levels = readerOf(bytes);
      const end = optional ? 4 + levels.view.getUint32(0, true) : 0;
      if (optional) checkRuns({ ...levels, offset: 4 }, 1, values);
      checkValues(bytes.subarray(end), v1.encoding, values);
    } else if (v2) {
      const from = v2.repetition_levels_byte_length, end = from + v2.definition_levels_byte_length;
      insist(from >= 0 && end >= from && v2.num_nulls >= 0 && v2.num_nulls <= values);
      if (optional) checkRuns({ ...readerOf(body), offset: from }, 1, values);
      const rest = body.subarray(end), plain = v2.is_compressed === false || size === end;
      const bytes = plain ? rest : decompressPage(rest, size - end, meta.codec, compressors);
      checkValues(bytes, v2.encoding, values);
    }
  }
}
