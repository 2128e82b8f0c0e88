/** Stata's dates, which count periods from the start of 1960, as text. */

import { DAY, isoText } from "./dates.ts";

const EPOCH = Date.UTC(1960, 0, 1);

/** The instants that follow a leap second, which %tC counts and %tc does not. */
const LEAPS = [
  ...[73, 74, 75, 76, 77, 78, 79, 80, 88, 90, 91, 96, 99, 106, 109, 117].map((y) => [y, 0]),
  ...[72, 81, 82, 83, 85, 92, 93, 94, 97, 112, 115].map((y) => [y, 6]),
].map(([year, month]) => Date.UTC(1900 + year, month, 1)).sort((a, b) => a - b);

const partOfYear = (parts: number, letter: string) => (value: number): string => {
  const years = Math.floor(value / parts);
  return `${1960 + years}${letter}${Math.floor(value) - parts * years + 1}`;
};

const WRITERS: Readonly<Record<string, (value: number) => string>> = {
  c: (value) => isoText(EPOCH + value),
  C: (value) => isoText(LEAPS.reduce((at, leap) => at > leap ? at - 1000 : at, EPOCH + value)),
  d: (value) => isoText(EPOCH + DAY * Math.floor(value)),
  m: partOfYear(12, "m"),
  q: partOfYear(4, "q"),
  h: partOfYear(2, "h"),
};

/**
 * How to write the values of a variable with a date format. Years stay numbers. So do weeks, as
 * Stata's year always has 52, and 2004w52 to 2005w1 would be a gap among ISO weeks.
 */
export function periodWriter(format: string): ((value: number) => string) | undefined {
  return WRITERS[/^%-?(?:t|(?=d))(.)/.exec(format)?.[1] ?? ""];
}
