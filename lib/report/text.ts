/** Laying out plain text for a terminal. */

/** The columns that wrapped text fills. */
const LINE_WIDTH = 88;

/** Control characters, line separators, and the marks that reverse the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** `text` with anything that could move the cursor or break the line spelt out as `\u001b`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** A label made {@link printable} and cut to `most` characters. */
export function shorten(label: string, most: number): string {
  const characters = [...printable(label)];
  return characters.length > most
    ? `${characters.slice(0, most - 1).join("")}…`
    : characters.join("");
}

/** `pieces` joined by spaces into lines: the first starts with `lead`, and the rest hang under it. */
export function fill(lead: string, pieces: readonly string[]): string[] {
  const indent = " ".repeat(lead.length), room = LINE_WIDTH - lead.length;
  const lines: string[] = [];
  for (const piece of pieces.map(printable)) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + 1 + piece.length <= room) lines[last] += ` ${piece}`;
    else lines.push(...piece.match(new RegExp(`.{1,${room}}`, "gu")) ?? []);
  }
  return lines.map((line, i) => (i === 0 ? lead : indent) + line);
}

/** A paragraph broken at its spaces; see {@link fill}. */
export function wrap(lead: string, text: string): string[] {
  return fill(lead, text.split(" "));
}

/** The longest row label that shares a line with its cells. */
const LABEL_WIDTH = 22;

/**
 * A function that lays out a row so that all of `rows` line up: the label to the left and the other
 * cells to the right. A long label takes a line of its own, so that it is never cut.
 */
export function aligner(
  rows: readonly (readonly string[])[],
): (row: readonly string[]) => string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, j) => {
      const length = j === 0 && printable(cell).length > LABEL_WIDTH ? 0 : printable(cell).length;
      widths[j] = Math.max(widths[j] ?? 0, length);
    });
  }
  return ([label, ...cells]) => {
    const name = printable(label), alone = name.length > LABEL_WIDTH;
    const rest = cells.map((cell, j) => cell.padStart(widths[j + 1] + 2)).join("");
    return [...alone ? wrap("  ", label) : [], `  ${(alone ? "" : name).padEnd(widths[0])}${rest}`];
  };
}
