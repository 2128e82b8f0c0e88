/**
 * How often the confidence sets for membership hold the true group, and how large they are.
 * `deno run -A bench/replication/membership.ts FOLDER [THREADS]` prints the table.
 */

import { averageMeasures } from "../../lib/simulate/study.ts";
import type { DrawRecord, Study } from "../../mod.ts";
import { runStudies } from "./store.ts";

function study(method: string, design: string, nPeriods: number, options = {}): Study {
  return { method, design, nUnits: 100, nPeriods, draws: 200, options: { groups: 3, ...options } };
}

/** Every study is given the true number of groups. */
export const membershipStudies: readonly Study[] = [
  ...["pagfl", "classo"].flatMap((method) => [
    ...[10, 20, 40].map((nPeriods) => study(method, "mehrabani-1", nPeriods)),
    study(method, "mehrabani-2", 20),
    study(method, "su-shi-phillips-2", 20),
  ]),
  study("classo", "logit", 20, { family: "logit" }),
  study("gfe", "den-heijer-1", 5),
  study("andoBai", "den-heijer-2", 5, { factors: 1 }),
  study("suJu", "den-heijer-2", 10, { factors: 3 }),
  study("gagfl", "okui-wang-1-noisy", 6),
];

/** A Markdown table from the records of {@link membershipStudies}, in the same order. */
export function membershipTable(records: readonly (readonly DrawRecord[])[]): string {
  const rows = membershipStudies.map(({ method, design, nPeriods }, s) => {
    const means = averageMeasures(records[s].map(({ measures }) => measures));
    const cell = (name: string, factor: number, digits: number): string => {
      const found = means.get(name);
      return found
        ? `${(factor * found.mean).toFixed(digits)} (${(factor * found.error).toFixed(digits)})`
        : "–";
    };
    return [
      `\`${method}\``,
      `\`${design}\``,
      nPeriods,
      `${means.get("setCoverage")?.draws ?? 0}/${records[s].length}`,
      cell("classificationRate", 100, 1),
      cell("setCoverage", 100, 1),
      cell("setSize", 1, 2),
    ];
  });
  const head = [
    "Method",
    "Design",
    "T",
    "Fits",
    "Classified right, %",
    "In the set, %",
    "Set size",
  ];
  return [head, head.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

if (import.meta.main) {
  const [folder = "replication", threads] = Deno.args;
  const records = await runStudies(membershipStudies, folder, threads ? +threads : undefined);
  console.log(membershipTable(records));
}
