/** Calls to peers that are already installed. Each gives undefined where its peer is not. */

import { dataFile, lastJsonLine } from "./measure.ts";

/** A peer's time for the fit alone, and the groups that it found. */
export interface PeerRun {
  readonly seconds: number;
  readonly membership: readonly number[];
}

/** `pagfl` or `fuse_time` of the R package PAGFL, with its default options. */
export function rPagfl(
  call: "pagfl" | "fuse_time",
  file: string,
  formula: string,
  lambda: readonly number[],
): PeerRun | undefined {
  return lastJsonLine("Rscript", [
    "-e",
    `library(PAGFL); d <- read.csv(${JSON.stringify(dataFile(file))});` +
    `s <- system.time(f <- ${call}(${formula}, data = d, index = c("id", "t"), lambda = c(${lambda}), verbose = FALSE));` +
    `g <- f$groups$groups; g <- g[order(as.numeric(names(g)))];` +
    `cat(sprintf('\\n{"seconds": %f, "membership": [%s]}', s[["elapsed"]], paste(g, collapse = ",")))`,
  ]);
}
