/** The files that a command is to write. */

import { fail } from "../lib/core/error.ts";
import { onFile, refuseOverwriting, writeFile } from "./files.ts";
import type { Io } from "./io.ts";

/** `.tex` for `Table.TEX`; empty if there is none. */
export function extensionOf(path: string): string {
  return /\.[^./\\]*$/.exec(path)?.[0].toLowerCase() ?? "";
}

/** Only a folder answers to its name with a slash after it. */
function isFolder(io: Io, path: string): boolean {
  try {
    return Deno.build.os !== "windows" && io.identify(`${path}/`) !== undefined;
  } catch {
    return false;
  }
}

/** Text that is the same for all names of a file that need not exist yet. Fails if it cannot exist. */
function identity(io: Io, path: string): string {
  const [, folder, name] = /^(.*[/\\])?(.*)$/s.exec(path) as string[];
  return onFile("write", path, () => {
    const existing = io.identify(path);
    if (existing !== undefined && isFolder(io, path)) throw new Deno.errors.IsADirectory();
    if (existing !== undefined) return existing;
    const parent = io.identify(folder ?? ".");
    if (parent === undefined) throw new Deno.errors.NotFound();
    return `${parent}/${name}`;
  });
}

/** Fails if one of the `outputs` has no folder, or is an input or another output under any name. */
export function checkDestinations(
  io: Io,
  outputs: readonly (string | undefined)[],
  inputs: readonly string[],
): void {
  const seen = new Map<string, string>();
  for (const path of outputs) {
    if (path === undefined || path === "-") continue;
    refuseOverwriting(io, path, inputs);
    const id = identity(io, path), twin = seen.get(id);
    if (twin !== undefined) fail("option", `"${twin}" and "${path}" are one file. Name two.`);
    seen.set(id, path);
  }
}

/** Writes `text` to the file `out`, or else gives it back to be printed. */
export function deliver(io: Io, out: string | undefined, text: string): string | undefined {
  if (out === undefined || out === "-") return text;
  writeFile(io, out, `${text}\n`);
}
