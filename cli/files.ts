/** Reading and writing files, with messages that say what to do when that fails. */

import { fail } from "../lib/core/error.ts";
import type { Io } from "./io.ts";

function whyNot(error: unknown, verb: "read" | "write", path: string): string {
  const { NotFound, IsADirectory, NotCapable, PermissionDenied } = Deno.errors;
  if (error instanceof NotFound) {
    return `there is no such ${verb === "read" ? "file" : "folder"}. Check its name and folder.`;
  }
  if (error instanceof IsADirectory) return "it is a folder. Name a file.";
  if (error instanceof NotCapable) {
    // Deno opens a device such as /dev/stdin only under all permissions, and its error says so.
    const flag = error.message.includes("--allow-all")
      ? "--allow-all"
      : verb === "read"
      ? `--allow-read=${path}`
      : "--allow-read --allow-write";
    const piped = verb === "read" && flag === "--allow-all" ? ', or pipe it in and name "-"' : "";
    return `Deno has no permission to ${verb} it. Put ${flag} after "deno run"${piped}.`;
  }
  if (error instanceof PermissionDenied) return "the system denies access. Check its permissions.";
  return `${error instanceof Error ? error.message : error}`.replace(/\.?$/, ".");
}

/** Runs a file operation, and fails with the cause if it throws. */
export function onFile<A>(verb: "read" | "write", path: string, operation: () => A): A {
  try {
    return operation();
  } catch (error) {
    fail("data", `Cannot ${verb} "${path}": ${whyNot(error, verb, path)}`);
  }
}

/** The bytes of a file, or of standard input for `-`. */
export function readBytes(io: Io, path: string): Uint8Array {
  return onFile("read", path, () => path === "-" ? io.readInput() : io.readFile(path));
}

/** The text of a UTF-8 file. */
export function readText(io: Io, path: string): string {
  return new TextDecoder().decode(readBytes(io, path));
}

/** Replaces a file whole or not at all. */
export function writeFile(io: Io, path: string, text: string): void {
  onFile("write", path, () => io.replaceFile(path, text));
}

/** Fails if `output` is one of the `inputs`, under any name. */
export function refuseOverwriting(io: Io, output: string, inputs: readonly string[]): void {
  const target = onFile("write", output, () => io.identify(output));
  const input = target &&
    inputs.find((path) => path !== "-" && onFile("read", path, () => io.identify(path)) === target);
  if (input) {
    fail("option", `Writing "${output}" would overwrite the input "${input}". Name another file.`);
  }
}
