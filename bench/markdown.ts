/** Writing the pages under docs/ that hold measurements. */

/** A Markdown table. */
export function table(
  header: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join(
    "\n",
  );
}

/** Writes and formats a page of the manual. */
export function writePage(name: string, text: string): void {
  const path = `${import.meta.dirname}/../docs/${name}`;
  Deno.writeTextFileSync(path, `${text}\n`);
  new Deno.Command(Deno.execPath(), { args: ["fmt", "--quiet", path] }).outputSync();
}
