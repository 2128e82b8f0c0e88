/** Instants as the text that a time column takes. */

/** Milliseconds in a day. */
export const DAY = 86_400_000;

/** Milliseconds since 1970 as `2001-03-31`, with the time of day unless it is midnight. */
export function isoText(milliseconds: number): string {
  const date = new Date(milliseconds);
  if (Number.isNaN(date.getTime())) return "date out of range";
  return date.toISOString().replace(/(?:T00:00:00)?\.000Z$|Z$/, "");
}
