/** Small pieces of English that messages and notes share. */

/** `12,345` for a whole number. `toLocaleString` would spend longer starting ICU than a small fit takes. */
export function thousands(n: number): string {
  return String(n).replace(/(?<!\.\d*)\B(?=(\d{3})+\b)/g, ",");
}

/** `3 rows`, `1 row`. */
export function count(n: number, noun: string, plural = `${noun}s`): string {
  return `${thousands(n)} ${n === 1 ? noun : plural}`;
}

function showList(values: readonly unknown[]): string {
  const first = values.slice(0, 6).map((value) => Array.isArray(value) ? "[…]" : show(value));
  return `[${first.join(", ")}${values.length > 6 ? ", …" : ""}]`;
}

/** A value as a message shows it: text in quotes, anything long cut short. */
export function show(value: unknown): string {
  const text = typeof value === "string"
    ? JSON.stringify(value)
    : Array.isArray(value)
    ? showList(value)
    : typeof value === "function"
    ? "a function"
    : typeof value === "object" && value !== null
    ? "an object"
    : String(value);
  return text.length > 80 ? `${text.slice(0, 78)}…` : text;
}

/** `a, b and c`, naming at most `most` items and counting the rest. */
export function list(items: readonly string[], most = 5, conjunction = "and"): string {
  const named = items.length > most
    ? [...items.slice(0, most), `${items.length - most} more`]
    : items;
  return named.length < 2
    ? named.join("")
    : `${named.slice(0, -1).join(", ")} ${conjunction} ${named.at(-1)}`;
}

/** A {@link list} of quoted names. */
export function names(items: readonly string[], most = 5): string {
  return list(items.map((item, i) => i < most ? show(item) : item), most);
}

/** The notes that apply, of some written as `condition && note`. */
export function applicable(notes: readonly (string | false | undefined)[]): string[] {
  return notes.filter((note): note is string => Boolean(note));
}

/** A number to three significant digits. */
export function brief(value: number): string {
  return String(Number(value.toPrecision(3)));
}

/** Edit distance, with a swap of neighbours as one edit. */
function distance(a: string, b: string): number {
  const d = Array.from({ length: a.length + 1 }, (_, i) => [i]);
  for (let j = 1; j <= b.length; j++) d[0][j] = j;
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      d[i][j] = Math.min(
        d[i - 1][j] + 1,
        d[i][j - 1] + 1,
        d[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? d[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return d[a.length][b.length];
}

/** The candidate that `word` most likely misspells, if any is close. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const plain = (text: string): string => text.slice(0, 100).toLowerCase().replace(/[\s_-]/g, "");
  const typed = plain(word);
  let best: string | undefined, least = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(typed, plain(candidate));
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** ` Did you mean "x"?`, or nothing where no candidate is close. */
export function suggestion(word: string, candidates: readonly string[]): string {
  const near = nearest(word, candidates);
  return near === undefined ? "" : ` Did you mean ${show(near)}?`;
}
