/** CSV and its relatives, as people and spreadsheets save them. */

import { attempt, fail, type Result } from "../core/error.ts";
import {
  choice,
  custom,
  decodeOptions,
  listOf,
  number,
  oneOrMore,
  type Spec,
  text,
} from "../core/options.ts";
import { count, show } from "../core/wording.ts";
import type { NumberFormat, Table } from "../panel/types.ts";
import { isEncoding, textPieces } from "./decode.ts";
import { type Row, rowBatches } from "./records.ts";
import {
  filled,
  isNumber,
  sampleRows,
  sniffDecimal,
  sniffDelimiter,
  sniffHeader,
} from "./sniff.ts";
import { type TextColumns, textColumns } from "./text_columns.ts";

/** How a file is written. Whatever is left out is inferred. */
export interface CsvOptions {
  /** The character between cells, or `tab`. */
  readonly delimiter?: string;
  /** The decimal mark. The other of the two then separates thousands. */
  readonly decimal?: "." | ",";
  /** The encoding of bytes, such as `windows-1250`. */
  readonly encoding?: string;
  /** The number of lines above the header. */
  readonly skip?: number;
  /** Cells that mean a missing value in any column, beside the usual marks, such as `-999`. */
  readonly missing?: string | readonly string[];
}

const TAB_NAMES = ["tab", "\\t"];

export const csvSpec: Spec<CsvOptions> = {
  delimiter: custom(
    'one character other than a quote, or "tab"',
    (value) => typeof value === "string" && (/^[^"\r\n]$/.test(value) || TAB_NAMES.includes(value)),
    "text",
    'Character between cells, or "tab" (default: inferred).',
  ),
  decimal: choice([".", ","], "Decimal mark (default: inferred)."),
  encoding: custom(
    'the name of an encoding, such as "utf-8" or "windows-1250"',
    isEncoding,
    "text",
    "Text encoding, such as windows-1250 (default: inferred).",
  ),
  skip: number({ min: 0, whole: true }, "Lines above the header (default: inferred)."),
  missing: oneOrMore(text("Further marks for a missing value, such as -999.")),
};

/** The first piece or two of the text, after `skip` lines. */
function takeHead(pieces: Iterator<string, void>, skip: number): { head: string; last: boolean } {
  let head = "";
  while (head.length < 100_000) {
    const next = pieces.next();
    if (next.done) return { head: skip > 0 ? "" : head, last: true };
    head += next.value;
    for (; skip > 0 && head.includes("\n"); skip--) head = head.slice(head.indexOf("\n") + 1);
  }
  return { head, last: false };
}

const excerpt = ({ cells }: Row): string => show(cells.filter(Boolean).join(" "));

function checkHeader(header: Row, alone: boolean): void {
  const { cells, line } = header;
  if (alone && /^\S+\.(?:csv|tsv|txt)$/i.test(cells[0])) {
    fail("data", `readCsv takes a file's content, not its path. Read ${show(cells[0])} first.`);
  }
  if (cells.every((cell) => cell === "" || isNumber(cell))) {
    fail(
      "data",
      `Line ${line} should name the columns, but holds only numbers: ${excerpt(header)}. Add a ` +
        `header, or set the options skip and delimiter.`,
    );
  }
  const seen = new Map<string, number>();
  cells.forEach((name, j) => {
    if (name !== "" && seen.has(name)) {
      fail(
        "data",
        `The header (line ${line}) has ${show(name)} twice, as columns ${seen.get(name)} and ` +
          `${j + 1}. Rename one, or set the option skip if this line is not the header.`,
      );
    }
    seen.set(name, j + 1);
  });
}

/** Stores the rows below the header, leaving out blank rows, comments and closing remarks. */
function readBody(
  batches: Iterable<Row[]>,
  header: Row,
  marks: ReadonlySet<string>,
  notes: string[],
): TextColumns {
  const width = header.cells.length, named = header.cells.findLastIndex(Boolean) + 1;
  const store = textColumns(width), asides: Row[] = [];
  // Rows of one cell are remarks if the file ends with them, and data if data follows.
  let pending: Row[] = [];
  for (const batch of batches) {
    const rows: Row[] = [];
    const accept = (row: Row): void => {
      const { cells, line } = row;
      if (cells.length < named || (cells.length > width && cells.slice(width).some(Boolean))) {
        fail(
          "data",
          `Line ${line} has ${count(cells.length, "cell")}, but the header (line ${header.line}) ` +
            `has ${width}: ${excerpt(row)}. Give each line one cell for each column and quote ` +
            `cells that hold the delimiter, or set the options delimiter and skip.`,
        );
      }
      if (marks.size > 0) cells.forEach((cell, j) => marks.has(cell) && (cells[j] = ""));
      rows.push(row);
    };
    for (const row of batch) {
      const { cells, line } = row, n = filled(row);
      if (line <= header.line || n === 0) continue;
      const repeat = cells[0] === header.cells[0] && cells.every((c, j) => c === header.cells[j]);
      if (repeat || (cells.length !== width && cells[0].startsWith("#"))) asides.push(row);
      else if (n === 1 && named > 1 && cells[0] !== "" && !isNumber(cells[0])) pending.push(row);
      else {
        if (pending.length > 0) {
          pending.forEach(accept);
          pending = [];
        }
        accept(row);
      }
    }
    store.add(rows);
  }
  for (
    const [rows, kind] of [[asides, "of comment or repeated header"], [
      pending,
      "below the data",
    ]] as const
  ) {
    if (rows.length === 0) continue;
    notes.push(
      `Skipped ${count(rows.length, "line")} ${kind}, from line ${rows[0].line}: ${
        excerpt(rows[0])
      }.`,
    );
  }
  return store;
}

function numberFormat(
  options: CsvOptions,
  sample: readonly Row[],
  delimiter: string,
  notes: string[],
): NumberFormat {
  if (options.decimal) return { decimal: options.decimal, stated: true };
  const shown = sniffDecimal(sample);
  if (shown === ",") {
    notes.push("Read numbers with a decimal comma; the option decimal overrides it.");
  }
  if (shown) return shown === "both" ? {} : { decimal: shown };
  // With nothing to go by, 1.234 has decimals unless semicolons suggest a continental spreadsheet.
  return delimiter === ";" ? {} : { assumePoint: true };
}

function read(options: CsvOptions, source: unknown): Table {
  const notes: string[] = [], pieces = textPieces(source, options.encoding, notes);
  const skip = options.skip ?? 0, { head, last } = takeHead(pieces, skip);
  const stated = TAB_NAMES.includes(options.delimiter ?? "") ? "\t" : options.delimiter;
  const delimiter = stated ?? sniffDelimiter(head);
  const sample = sampleRows(head, delimiter, skip + 1, last || !head.includes("\n"));
  if (sample.length === 0) {
    // An unclosed quote hides every row after it, and is reported on reading on.
    for (const _ of rowBatches(head, pieces, delimiter, skip + 1));
    fail(
      "data",
      `The file is empty${skip > 0 ? ` after the ${count(skip, "line")} of the option skip` : ""}.`,
    );
  }
  const at = options.skip === undefined ? sniffHeader(sample) : 0, header = sample[at];
  checkHeader(header, sample.length === 1);
  if (at > 0) {
    notes.push(
      `Took line ${header.line} as the header and skipped the text above it, from ` +
        `${excerpt(sample[0])}; the option skip overrides it.`,
    );
  }
  if (!stated && delimiter !== ",") notes.push(`Read cells as separated by ${show(delimiter)}.`);

  const marks = new Set(listOf(options.missing ?? []));
  const store = readBody(rowBatches(head, pieces, delimiter, skip + 1), header, marks, notes);
  const named = new Map<string, number>(), unnamed: string[] = [];
  header.cells.forEach((name, j) => {
    if (name !== "") return void named.set(name, j);
    if (store.isEmpty(j)) return;
    let made = `column${j + 1}`;
    while (header.cells.includes(made)) made += "_";
    named.set(made, j);
    unnamed.push(made);
    notes.push(`Column ${j + 1} has no name. It is called ${show(made)}, and "." leaves it out.`);
  });
  const table = store.table(named);
  if (table.length === 0) {
    fail("data", `The file has a header (line ${header.line}: ${excerpt(header)}) but no rows.`);
  }
  const format = numberFormat(options, sample.slice(at + 1), delimiter, notes);
  return { ...table, numberFormat: format, unnamed, notes };
}

/**
 * Reads the content of a CSV or TSV file. The encoding, delimiter, header line and decimal mark
 * are inferred, and what was inferred reaches the notes of a panel built from the table.
 *
 * @example
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { E, panel, pipe, readCsv } from "@latent-panel/latent-panel";
 *
 * const built = pipe(
 *   readCsv()("id;year;y\n007;2001;1,5\nNA;2001;2,5\nZA;2001;..\n"),
 *   E.flatMap(panel({ formula: "y ~ 1", unit: "id", time: "year" })),
 * );
 * assert(E.isRight(built));
 * assertEquals(built.right.units, ["007", "NA"]);
 * assertEquals([...built.right.y], [1.5, 2.5]);
 * ```
 */
export function readCsv(options?: CsvOptions): (source: string | Uint8Array) => Result<Table> {
  return (source) => attempt(() => read(decodeOptions("readCsv", csvSpec, options), source));
}
