/** The one way in which a long fit reports to its caller while it runs. */

import { custom, type Spec } from "./options.ts";

/** How far a fit has come in one piece of its work. */
export interface Progress {
  /** What is being done, such as `λ path`. */
  readonly task: string;
  /** Steps finished. */
  readonly done: number;
  /** Steps planned; it may change as the work goes on. */
  readonly total: number;
}

/** The option of every estimator that can run long. */
export interface ProgressOptions {
  /** Called as the work advances. It has no effect on the result. */
  readonly onProgress?: (progress: Progress) => void;
}

export const progressSpec: Spec<ProgressOptions> = {
  onProgress: custom(
    "a function",
    (value) => typeof value === "function",
    "none",
    "Progress callback.",
  ),
};
