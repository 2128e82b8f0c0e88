import { fail } from "../core/error.ts";
import { ascending } from "../core/options.ts";
import { count } from "../core/wording.ts";
import type { ClassifyOptions } from "./classify.ts";

/** The numbers of groups to try: those given, which must not outnumber the units, or 1 to `most`. */
export function groupCounts(groups: ClassifyOptions["groups"], units: number, most = 5): number[] {
  if (groups === undefined) {
    return Array.from({ length: Math.min(most, Math.max(1, units >> 1)) }, (_, k) => k + 1);
  }
  const counts = ascending(groups), top = counts[counts.length - 1];
  if (top > units) {
    fail(
      "model",
      `Cannot form ${count(top, "group")} from ${count(units, "unit")} that can be classified. ` +
        "Lower the option groups.",
    );
  }
  return counts;
}
