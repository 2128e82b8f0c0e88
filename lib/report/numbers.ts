/** Numbers as a results table prints them. */

/** Whether numbers of this size read better in full than with an exponent. */
const isModerate = (size: number): boolean => size === 0 || (size >= 1e-4 && size < 1e5);

/** `value` to `digits` significant digits, with an exponent if it is very large or small. */
export function significant(value: number, digits = 4): string {
  return isModerate(Math.abs(value))
    ? String(Number(value.toPrecision(digits)))
    : value.toExponential(digits - 1);
}

/** The decimals, from 4 to 6, that give the smallest of `sizes` three significant digits. */
export function decimalsFor(sizes: readonly number[]): number {
  const least = sizes.reduce((a, size) => size > 0 && isModerate(size) ? Math.min(a, size) : a, 1);
  return Math.min(6, Math.max(4, 2 - Math.floor(Math.log10(least))));
}

/** `value` in a row whose numbers are of about `size`, so that the whole row has one notation. */
export function inRow(value: number, size: number, decimals: number): string {
  return isModerate(size) ? value.toFixed(decimals) : value.toExponential(3);
}

/** {@link inRow} for a standard error, which keeps two digits however small it is. */
export function errorInRow(error: number, size: number, decimals: number): string {
  return isModerate(size) && error > 0 && error < 10 ** (1 - decimals)
    ? error.toExponential(1)
    : inRow(error, size, decimals);
}

/** A t, z or χ² statistic; a dash where there is none. */
export function statistic(value: number | null): string {
  return value === null ? "-" : Math.abs(value) < 1e4 ? value.toFixed(2) : value.toExponential(1);
}

/** A p-value; a dash where there is none. */
export function pValue(value: number | null): string {
  return value === null ? "-" : value < 0.001 ? "<0.001" : value.toFixed(3);
}
