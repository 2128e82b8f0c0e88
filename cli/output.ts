/** From a fit to what is printed. */

import { type AnySpec, toggle, type Values } from "../lib/core/options.ts";
import type { Fit } from "../lib/inference/fit.ts";

/** The flags that say what to print. */
export const outputSpec = {
  json: toggle("Print the whole fit as JSON in place of the table."),
} as AnySpec;

/** The fit in the form that was asked for. Only that form's code is loaded. */
export async function render(fit: Fit, { json }: Values): Promise<string> {
  return json
    ? (await import("../lib/report/json.ts")).toJson(fit)
    : (await import("../lib/report/summary.ts")).summary(fit);
}
