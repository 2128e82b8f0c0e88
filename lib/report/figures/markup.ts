/** Text that is safe in SVG and HTML, and fitting it into a width. */

import { printable } from "../text.ts";

/** Lone surrogates and the two non-characters that XML forbids. */
const NOT_XML = /[\p{Cs}\ufffe\uffff]/gu;

/** `text` with everything that XML cannot hold, or that could disturb a line, spelt out. */
function legible(text: string): string {
  return printable(text).replace(NOT_XML, (c) => `\\u${c.charCodeAt(0).toString(16)}`);
}

/** `text` as the content of an element or of a quoted attribute. */
export function escape(text: string): string {
  return legible(text).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

/** The size of a figure's text, and the height of a line of it, in pixels. */
export const FONT = 13, LINE = 16;

/** A generous width in pixels, as no font can be measured here. */
export function widthOf(text: string): number {
  let ems = 0;
  for (const c of text) {
    if (/[ .,:;'!|()ijlftI]/.test(c)) ems += 0.34;
    else if (/[mwMW@%\u0400-\u{10ffff}]/u.test(c) && c !== "−") ems += 1;
    else ems += /[A-Z&<>=+−]/.test(c) ? 0.76 : 0.59;
  }
  return ems * FONT;
}

/** How many of `characters` fit in `room`; at least one. */
function fitting(characters: readonly string[], room: number): number {
  let n = 0;
  for (let used = 0; n < characters.length; n++) {
    if ((used += widthOf(characters[n])) > room) break;
  }
  return Math.max(1, n);
}

/** `text` made legible and, if it is wider than `room`, cut in the middle, where names differ least. */
export function clipped(text: string, room: number): string {
  const whole = legible(text);
  if (widthOf(whole) <= room) return whole;
  const all = [...whole], head = fitting(all, 0.55 * (room - FONT));
  const tail = fitting(all.toReversed(), 0.45 * (room - FONT));
  return `${all.slice(0, head).join("")}…${all.slice(-tail).join("")}`;
}

/** `text` made legible and broken into at most `most` lines, at spaces or punctuation if it can be. */
export function wrapped(text: string, room: number, most = Infinity): string[] {
  const lines: string[] = [];
  for (let rest = [...legible(text)]; rest.length > 0;) {
    const n = fitting(rest, room);
    if (n === rest.length || lines.length === most - 1) {
      return [...lines, clipped(rest.join(""), room).trim()];
    }
    const space = rest.lastIndexOf(" ", n) + 1;
    const mark = rest.slice(0, n).findLastIndex((c) => "_:(,-".includes(c)) + 1;
    const cut = space > n / 3 ? space : mark > n / 3 ? mark : n;
    lines.push(rest.slice(0, cut).join("").trim());
    rest = rest.slice(cut);
  }
  return lines;
}

/** Lines of text, the first with its top at `y`. */
export function textLines(lines: readonly string[], x: number, y: number, attributes = ""): string {
  const more = attributes && ` ${attributes}`;
  return lines.map((line, i) =>
    `<text x="${Math.round(x)}" ` +
    `y="${Math.round(y + i * LINE + FONT - 1)}"${more}>${escape(line)}</text>`
  ).join("");
}
