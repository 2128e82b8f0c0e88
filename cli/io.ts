/** Everything that the command line does to the outside world. */

/** The outside world, as a record that a test can replace. */
export interface Io {
  /** The bytes of a file. It throws Deno's errors. */
  readonly readFile: (path: string) => Uint8Array;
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

/** The real files and streams. */
export function systemIo(): Io {
  return {
    readFile: (path) => Deno.readFileSync(path),
    out: (text) => writeAll(Deno.stdout, text),
    err: (text) => writeAll(Deno.stderr, text),
    interactive: Deno.stderr.isTerminal(),
    now: () => performance.now(),
  };
}
