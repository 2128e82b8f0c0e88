/** Everything that the command line does to the outside world. */

/** The outside world, as a record that a test can replace. */
export interface Io {
  /** The bytes of a file. It throws Deno's errors. */
  readonly readFile: (path: string) => Uint8Array;
  /** Writes a file atomically. */
  readonly replaceFile: (path: string, text: string) => void;
  /** Adds to the end of a file. */
  readonly appendFile: (path: string, text: string) => void;
  /** Text that is the same for all names of one file; undefined if there is no such file. */
  readonly identify: (path: string) => string | undefined;
  /** Writes to standard output. */
  readonly out: (text: string) => void;
  /** Writes to standard error. */
  readonly err: (text: string) => void;
  /** Whether standard error is a terminal. */
  readonly interactive: boolean;
  /** The time in milliseconds. */
  readonly now: () => number;
}

/**
 * Writes all of `text` before it returns, so that progress shows while a fit holds the thread.
 * A reader that has gone away, as `head` does, is no error.
 */
function writeAll(stream: Pick<typeof Deno.stdout, "writeSync">, text: string): void {
  let bytes = new TextEncoder().encode(text);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(stream.writeSync(bytes));
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe) return;
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      // A full non-blocking pipe: give its reader a millisecond.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

function identify(path: string): string | undefined {
  try {
    const { dev, ino } = Deno.statSync(path);
    return ino ? `${dev}:${ino}` : Deno.realPathSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
}

/** Writes beside the file and renames, so that a reader or a kill never finds half of it. */
function replaceFile(path: string, text: string): void {
  const exists = identify(path) !== undefined, info = exists ? Deno.statSync(path) : undefined;
  // A device or a pipe must be written to, not replaced.
  if (info && !info.isFile) return Deno.writeTextFileSync(path, text);
  const target = exists ? Deno.realPathSync(path) : path,
    draft = `${target}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  try {
    Deno.writeTextFileSync(draft, text, { createNew: true, mode: info?.mode ?? undefined });
    Deno.renameSync(draft, target);
  } catch (error) {
    if (identify(draft) !== undefined) Deno.removeSync(draft);
    throw error;
  }
}

/** The real files and streams. */
export function systemIo(): Io {
  return {
    readFile: (path) => Deno.readFileSync(path),
    replaceFile,
    appendFile: (path, text) => Deno.writeTextFileSync(path, text, { append: true }),
    identify,
    out: (text) => writeAll(Deno.stdout, text),
    err: (text) => writeAll(Deno.stderr, text),
    interactive: Deno.stderr.isTerminal(),
    now: () => performance.now(),
  };
}
