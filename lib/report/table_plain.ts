/** A regression table as text, Markdown and CSV. */

import { sum } from "../../linalg/vector.ts";
import { csvLines } from "./csv.ts";
import type { Entry, Spanned, SpannedRow, TableModel, TermRow } from "./table_model.ts";
import { printable, wrap } from "./text.ts";

const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u30fc\uff01-\uff60]/gu;

/** The columns that `text` takes in a terminal. */
function widthOf(text: string): number {
  return [...text.replace(/\p{Mn}/gu, "").replace(WIDE, "..")].length;
}

const blanks = (text: string, width: number): number => Math.max(0, width - widthOf(text));
const padded = (text: string, width: number): string => text + " ".repeat(blanks(text, width));

function centred(text: string, width: number): string {
  return padded(" ".repeat(Math.floor(blanks(text, width) / 2)) + text, width);
}

/** The two lines of a term, each column's numbers lined up on their decimal points. */
function alignedBody({ body, width }: TableModel): SpannedRow[] {
  const lines = body.flatMap(({ label, entries }) => [
    { label, texts: entries.map((one) => one ? one.estimate + one.stars : "") },
    { label: "", texts: entries.map((one) => one ? `(${one.error})` : "") },
  ]);
  const whole = (text: string): number => text.search(/[.e*)]|$/);
  const most = (measure: (text: string) => number): number[] =>
    Array.from({ length: width }, (_, c) => Math.max(0, ...lines.map((l) => measure(l.texts[c]))));
  const before = most(whole), after = most((text) => text.length - whole(text));
  return lines.map(({ label, texts }) => ({
    label,
    cells: texts.map((text, c) => ({
      text: (" ".repeat(before[c] - whole(text)) + text).padEnd(before[c] + after[c]),
      span: 1,
    })),
  }));
}

const GAP = 2;

function textBlock(model: TableModel): string {
  const [head, body, foot] = [model.head, alignedBody(model), model.foot].map((rows) =>
    rows.map(({ label, cells }) => ({
      label: printable(label),
      cells: cells.map(({ text, span }) => ({ text: printable(text), span })),
    }))
  );
  const all = [...body, ...head, ...foot], widths = new Array<number>(model.width).fill(0);
  const room = (from: number, span: number): number =>
    sum(widths, from, from + span) + GAP * (span - 1);
  const placed = ({ cells }: SpannedRow): (Spanned & { from: number })[] => {
    let end = 0;
    return cells.map((cell) => ({ ...cell, from: (end += cell.span) - cell.span }));
  };
  for (const { text, span, from } of all.flatMap(placed).sort((a, b) => a.span - b.span)) {
    const extra = Math.ceil(Math.max(0, widthOf(text) - room(from, span)) / span);
    for (let c = from; c < from + span; c++) widths[c] += extra;
  }
  const first = Math.max(...all.map(({ label }) => widthOf(label)));
  const line = (row: SpannedRow): string =>
    [
      padded(row.label, first),
      ...placed(row).map(({ text, from, span }) => centred(text, room(from, span))),
    ].join(" ".repeat(GAP)).trimEnd();
  const rule = (mark: string): string => mark.repeat(first + GAP + room(0, model.width));
  const sections = [head, body, foot].filter((rows) => rows.length > 0)
    .map((rows) => rows.map(line).join("\n"));
  return [rule("="), sections.join(`\n${rule("-")}\n`), rule("=")].join("\n");
}

/** The parts of a table one under another, for a fixed-width font. */
export function textTable(parts: readonly TableModel[]): string {
  return [parts.map(textBlock).join("\n\n"), ...wrap("", parts[0].notes.join(" "))].join("\n");
}

/** Each column's cell of a row. */
function repeated({ cells }: SpannedRow): string[] {
  return cells.flatMap(({ text, span }) => new Array<string>(span).fill(text));
}

function lineOf(label: string, { entries }: TermRow, text: (entry: Entry) => string): string[] {
  return [label, ...entries.map((entry) => entry ? text(entry) : "")];
}

const ENTITIES: Readonly<Record<string, string>> = { "<": "&lt;", ">": "&gt;", "&": "&amp;" };

/** `text` with nothing that Markdown reads as markup, HTML, mathematics or a link. */
function markdown(text: string): string {
  return printable(text).replace(
    /[<>&\\`*_[\]|~^$@]|:(?=\/\/)|(?<=www)\./gi,
    (c) => ENTITIES[c] ?? `\\${c}`,
  );
}

function markdownBlock({ head, body, foot, width }: TableModel): string {
  const levels = head.map(repeated);
  const titles = Array.from(
    { length: width },
    (_, c) => levels.map((level) => level[c]).filter(Boolean).join(", "),
  );
  const lines = [
    ["", ...titles],
    ...body.flatMap((row) => [
      lineOf(row.label, row, ({ estimate, stars }) => estimate + stars),
      lineOf("", row, ({ error }) => `(${error})`),
    ]),
    ...foot.map((row) => [row.label, ...repeated(row)]),
  ].map((line) => line.map(markdown));
  const widths = lines[0].map((_, c) => Math.max(3, ...lines.map((line) => widthOf(line[c]))));
  const rule = widths.map((n, c) => `:${"-".repeat(n - 2)}${c === 0 ? "-" : ":"}`);
  return [lines[0], rule, ...lines.slice(1)].map((line) =>
    `| ${line.map((text, c) => (c === 0 ? padded : centred)(text, widths[c])).join(" | ")} |`
  ).join("\n");
}

/** Pipe tables. They have no spans, so a heading or count is repeated in each of its columns. */
export function markdownTable(parts: readonly TableModel[]): string {
  return [...parts.map(markdownBlock), markdown(parts[0].notes.join(" "))].join("\n\n");
}

/** Errors and stars have labelled rows of their own: a spreadsheet reads `(0.5)` as −0.5. */
export function csvTable(parts: readonly TableModel[]): string {
  return parts.map(({ head, body, foot }) => {
    const starred = body.some(({ entries }) => entries.some((entry) => entry?.stars));
    return csvLines([
      ...head.map((row) => [row.label, ...repeated(row)]),
      ...body.flatMap((row) => [
        lineOf(row.label, row, ({ estimate }) => estimate),
        lineOf(`${row.label} (standard error)`, row, ({ error }) => error),
        ...starred ? [lineOf(`${row.label} (stars)`, row, ({ stars }) => stars)] : [],
      ]),
      ...foot.map((row) => [row.label, ...repeated(row)]),
    ]);
  }).join("\n\n");
}
