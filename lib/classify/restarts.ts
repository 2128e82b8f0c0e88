/** The options of the methods that search over groupings from many starts. */

import { choice, number, type Spec } from "../core/options.ts";
import { type ProgressOptions, progressSpec } from "../core/progress.ts";
import { type SeedOptions, seedSpec } from "../core/random.ts";

/** Options of a search from random starts. */
export interface RestartOptions extends SeedOptions, ProgressOptions {
  /** The number of starts for each number of groups. */
  readonly starts?: number;
}

export const restartSpec: Spec<RestartOptions> = {
  starts: number({ min: 1, max: 1e7, whole: true }, "Starts for each number of groups."),
  ...seedSpec,
  ...progressSpec,
};

/** The option of the methods whose groups can differ in their effects alone. */
export interface SlopesOptions {
  /** Whether slopes are `grouped` (default) or `common` to all units. */
  readonly slopes?: "grouped" | "common";
}

export const slopesSpec: Spec<SlopesOptions> = {
  slopes: choice(["grouped", "common"], "Whether slopes differ by group (default grouped)."),
};
