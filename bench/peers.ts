/** Calls to peers that are already installed. Each gives undefined where its peer is not. */

import { dataFile, lastJsonLine } from "./measure.ts";

/** A peer's time for the fit alone, and the groups that it found. */
export interface PeerRun {
  readonly seconds: number;
  readonly membership: readonly number[];
  /** The sum of squares of the residuals that it reports. */
  readonly ssr?: number;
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

/**
 * A model of the Python package groupedpaneldatamodels on a balanced file. `model` is an expression in
 * `y`, `x` and `gpdm`, and `fit` the arguments of its `fit`. Set PYTHON to choose the interpreter.
 */
export function pythonPeer(
  file: string,
  model: string,
  fit = "",
): PeerRun | undefined {
  const script = `
import json, os, time, numpy as np, pandas as pd, groupedpaneldatamodels as gpdm
d = pd.read_csv(${JSON.stringify(dataFile(file))}).sort_values(["id", "t"]); n = d.id.nunique()
y = d[["y"]].to_numpy().reshape(n, -1, 1); x = d.filter(regex="^x").to_numpy().reshape(n, y.shape[1], -1)
for _ in range(1 if os.environ.get("NUMBA_DISABLE_JIT") == "1" else 2):  # a first run compiles
    m = ${model}; start = time.perf_counter(); m.fit(${fit}); seconds = time.perf_counter() - start
groups = {int(i): k + 1 for k, members in enumerate(m.params.get("g", {}).values()) for i in members}
print(json.dumps({"seconds": seconds, "ssr": float(np.sum(np.square(m.resid))), "membership": [groups.get(i, 1) for i in range(n)]}))`;
  return lastJsonLine(Deno.env.get("PYTHON") ?? "python3", ["-c", script]);
}
