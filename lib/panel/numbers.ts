/** A column as numbers. */

import { fail } from "../core/error.ts";
import { show } from "../core/wording.ts";
import { isMissingMark, type Mark, markNeeded, PLAIN, undress, valueWith } from "./numerals.ts";
import { eachCell } from "./table.ts";
import type { Table } from "./types.ts";

const MARK_NAME = { ".": "point", ",": "comma" } as const;

/** The decimal mark of a column: as stated, as its cells require, or as the other columns show. */
function decimalMark(table: Table, name: string): Mark {
  const { decimal, stated, assumePoint } = table.numberFormat ?? { assumePoint: true };
  if (decimal && stated) return decimal;
  const seen: Partial<Record<Mark | "either", string>> = {};
  let groupingComma = false;
  eachCell(table, name, (cell, row) => {
    if (typeof cell !== "string") return;
    const comma = cell.includes(",");
    if (!comma && (seen["."] || !cell.includes("."))) return;
    const text = cell.trim(), needed = markNeeded(text);
    if (!needed && Number.isNaN(valueWith(undress(text).digits, "."))) return;
    groupingComma ||= comma && !needed;
    seen[needed ?? "either"] ??= `${show(text)} (${table.locate(row)})`;
  });
  if (seen["."] && seen[","]) {
    fail(
      "data",
      `Column ${show(name)} has a decimal point in ${seen["."]} but a decimal comma in ` +
        `${seen[","]}. Write all its numbers in one way.`,
    );
  }
  if (seen["."] || seen[","] || !seen.either) return seen[","] ? "," : ".";
  if (decimal || (assumePoint && !groupingComma)) return decimal ?? ".";
  fail(
    "data",
    `In column ${show(name)}, ${seen.either} could have decimals or a thousands separator. ` +
      (table.numberFormat
        ? `Set the option decimal to "." or ",", whichever is the file's decimal mark.`
        : "Give the values as numbers."),
  );
}

/** A survey's code for a missing value, if the column has one and no other large negative value. */
function missingCode(values: Float64Array): number | undefined {
  let code = 0;
  for (let r = 0; r < values.length; r++) {
    if (!(values[r] < -50)) continue;
    if (!/^-9{2,}$/.test(String(values[r]))) return undefined;
    code = Math.min(code, values[r]);
  }
  return code || undefined;
}

/** A column's values, with NaN for missing ones. Fails at text that is no number, and infinity. */
export function numberColumn(table: Table, name: string, notes: Set<string>): Float64Array {
  const values = new Float64Array(table.length), column = `column ${show(name)}`;
  const mark = decimalMark(table, name), plain = PLAIN[mark];
  const symbols = new Map<string, number>();
  let separated = false, bracketed = false, bare = -1;

  const refuse = (cell: unknown, row: number, remedy: string): never =>
    fail(
      "data",
      `The ${column} must hold finite numbers, but has ${show(cell)} (${table.locate(row)}). ` +
        remedy,
    );
  const fromText = (text: string, row: number): number => {
    if (plain.test(text)) {
      bare = row;
      return Number(mark === "." ? text : text.replace(",", "."));
    }
    if (isMissingMark(text)) return NaN;
    if (/^(?:true|false)$/i.test(text)) return text.length === 4 ? 1 : 0;
    const { digits, symbol } = undress(text), value = valueWith(digits, mark);
    if (Number.isNaN(value)) {
      refuse(
        text,
        row,
        markNeeded(text)
          ? `The option decimal says that numbers have a decimal ${MARK_NAME[mark]}.`
          : "Correct it, leave it empty if it is missing, or take the column out of the formula.",
      );
    }
    if (symbol === "") bare = row;
    else symbols.set(symbol, row);
    separated ||= !plain.test(digits);
    bracketed ||= text.includes("(");
    if (symbol !== "%") return value;
    const [mantissa, exponent] = value.toExponential().split("e");
    return Number.isFinite(value) ? Number(`${mantissa}e${Number(exponent) - 2}`) : value;
  };

  eachCell(table, name, (cell, row) => {
    if (typeof cell === "number") values[row] = cell;
    else if (typeof cell === "string") values[row] = fromText(cell.trim(), row);
    else if (cell === null || cell === undefined) values[row] = NaN;
    else if (typeof cell === "boolean" || typeof cell === "bigint") values[row] = Number(cell);
    else refuse(cell, row, "Give a number, or null if it is missing.");
    if (Math.abs(values[row]) === Infinity) refuse(cell, row, "Correct it, or mark it missing.");
  });

  if (symbols.has("%") && bare >= 0) symbols.set("no sign", bare);
  if (symbols.size > 1) {
    const [a, b] = [...symbols].map(([symbol, row]) => `${symbol} (${table.locate(row)})`);
    fail("data", `The ${column} mixes numbers with ${a} and with ${b}. Put them in one unit.`);
  }
  for (const symbol of symbols.keys()) {
    notes.add(
      symbol === "%"
        ? `Read the percentages in ${column} as fractions: 5% is 0.05.`
        : `Ignored the sign ${symbol} in ${column}.`,
    );
  }
  if (mark === "," && table.numberFormat?.decimal !== ",") {
    notes.add(`Read ${column} with a decimal comma.`);
  }
  const code = missingCode(values);
  if (code) notes.add(`Took ${code} in ${column} as a value. If it means missing, mark it so.`);
  if (separated) notes.add(`Read ${column} with thousands separators.`);
  if (bracketed) notes.add(`Read the numbers in brackets in ${column} as negative.`);
  return values;
}
