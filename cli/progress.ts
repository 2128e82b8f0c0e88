/** One line of progress on a terminal. */

import type { Progress } from "../lib/core/progress.ts";
import type { Io } from "./io.ts";

/** Returns to the start of the line and erases it. */
const ERASE = "\r\x1b[K";

const BAR_WIDTH = 20, REDRAW_MS = 80;

/** Runs `work` with a callback that draws its progress, and erases the line afterwards. */
export async function withProgress<A>(
  io: Io,
  work: (onProgress: (progress: Progress) => void) => Promise<A>,
): Promise<A> {
  let drawn: { readonly task: string; readonly at: number } | undefined;
  try {
    return await work(({ task, done, total }) => {
      if (!io.interactive) return;
      const at = io.now();
      if (drawn?.task === task && at - drawn.at < REDRAW_MS) return;
      drawn = { task, at };
      const filled = total > 0 ? Math.round(BAR_WIDTH * Math.min(1, done / total)) : 0;
      io.err(`${ERASE}${task} [${"#".repeat(filled).padEnd(BAR_WIDTH, ".")}] ${done}/${total}`);
    });
  } finally {
    if (drawn !== undefined) io.err(ERASE);
  }
}
