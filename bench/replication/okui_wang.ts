/** Tables 1 to 5 of Okui and Wang (2021): the studies to run, and their records beside the printed figures. */

import type { Measures } from "../../lib/simulate/measure.ts";
import { type Average, average, type DrawRecord, type Study } from "../../lib/simulate/study.ts";
import { PRINTED, PRINTED_DRAWS, type PrintedCell } from "./okui_wang_printed.ts";

/** One row of every table. */
interface Cell {
  readonly label: string;
  readonly printed: PrintedCell;
  /** With default options, for Table 1. */
  readonly chosen: Study;
  /** For the other tables, which take three groups as given. */
  readonly given: Study;
}

/**
 * A fit that chooses three groups is the fit with three given. At T = 40 nearly all do, so one study
 * serves every table; at T = 10, leaving out the others would leave out the hardest draws.
 */
function cellsOf(draws: number): Cell[] {
  return PRINTED.filter(([, , , nPeriods]) => nPeriods !== 20).flatMap((printed) => {
    const [dgp, sigma, nUnits, nPeriods] = printed, short = nPeriods === 10;
    return (dgp === 2 && short ? ["", "-mild"] : [""]).map((reading) => {
      const design = `okui-wang-${dgp}${reading}${sigma > 0.5 ? "-noisy" : ""}`;
      const options = dgp === 3 ? { effects: "individual" } : {};
      const chosen = { design, nUnits, nPeriods, method: "gagfl", options, draws, oracle: true };
      return {
        label: [dgp + reading, sigma, nUnits, nPeriods].join(" | "),
        printed,
        chosen,
        given: short ? { ...chosen, options: { ...options, groups: 3 } } : chosen,
      };
    });
  });
}

/** The studies behind the tables. */
export function okuiWangStudies(draws = 100): Study[] {
  return [...new Set(cellsOf(draws).flatMap(({ chosen, given }) => [chosen, given]))];
}

/** One printed figure, and how to measure it. */
interface Figure {
  readonly name: string;
  readonly study: "chosen" | "given";
  /** A frequency of success, where higher is better, or else an error. */
  readonly frequency: boolean;
  readonly printed: (cell: PrintedCell) => number;
  readonly of: (measures: Partial<Measures>) => number | undefined;
}

const TABLES: readonly { title: string; figures: readonly Figure[] }[] = [{
  title: "Tables 1, 2 and 5: groups and coefficients. In DGP 4 the RMSE is that of the lag",
  figures: [{
    name: "Three groups",
    study: "chosen",
    frequency: true,
    printed: ([, , , , counts]) => counts[2],
    of: ({ rightCount }) => rightCount,
  }, {
    name: "Misclassified",
    study: "given",
    frequency: false,
    printed: ([, , , , , misclassified]) => misclassified,
    of: ({ classificationRate: rate }) => rate === undefined ? undefined : 1 - rate,
  }, {
    name: "RMSE",
    study: "given",
    frequency: false,
    printed: ([, , , , , , , , rmse]) => rmse,
    of: ({ firstRmse, rmse }) => firstRmse ?? rmse,
  }],
}, {
  title: "Table 3: how often the number of breaks is right",
  figures: [0, 1, 2].map((k) => ({
    name: `Group ${k + 1}`,
    study: "given",
    frequency: true,
    printed: ([, , , , , , rightBreaks]) => rightBreaks[k],
    of: ({ rightBreaks }) => rightBreaks?.[k],
  })),
}, {
  // The paper says 100·HD/T where the number of breaks is right, but a mean of that over 1,000 draws
  // at T = 10 is zero or at least 0.01, and its figures move with the misses in Table 3.
  title: "Table 4: Hausdorff distance over T, in all draws. Finding no break counts as 1",
  figures: [0, 1].map((k) => ({
    name: `Group ${k + 1}`,
    study: "given",
    frequency: false,
    printed: ([, , , , , , , hausdorff]) => hausdorff[k],
    of: ({ hausdorff }) => hausdorff && (hausdorff[k] ?? 100) / 100,
  })),
}];

/** Whether ours is worse by over two errors of the difference between the two simulations. */
function worse({ mean, error, draws }: Average, printed: number, frequency: boolean): boolean {
  const spread = Math.sqrt(1 + draws / PRINTED_DRAWS);
  return (frequency ? printed - mean : mean - printed) > 2 * error * spread + 5e-5;
}

/** Ours, the printed figure and, with the groups given, the oracle's. */
function entries(figure: Figure, cell: PrintedCell, records: readonly DrawRecord[]): string[] {
  const given = figure.study === "given", digits = figure.frequency ? 3 : 4;
  const kept = records.filter(({ measures }) => !given || measures?.rightCount === 1);
  const mean = (part: (record: DrawRecord) => Partial<Measures> | undefined) => {
    const values = kept.flatMap((record) => figure.of(part(record) ?? {}) ?? []);
    return values.length > 0 ? average(values) : undefined;
  };
  const ours = mean(({ measures }) => measures ?? { rightCount: 0 }),
    printed = figure.printed(cell);
  const text = ours ? `${ours.mean.toFixed(digits)} (${ours.error.toFixed(digits)})` : "-";
  return [
    ours && worse(ours, printed, figure.frequency) ? `**${text}**` : text,
    printed.toFixed(digits),
    ...given ? [mean(({ oracle }) => oracle)?.mean.toFixed(digits) ?? "-"] : [],
  ];
}

/** The tables in Markdown. `recordsOf` gives the records of each of `okuiWangStudies(draws)`. */
export function okuiWangTables(
  recordsOf: (study: Study) => readonly DrawRecord[],
  draws = 100,
): string {
  const line = (texts: readonly string[]): string => `| ${texts.join(" | ")} |`;
  const tables = TABLES.map(({ title, figures }) => {
    const headings = ["DGP", "σ", "N", "T"].concat(
      figures.flatMap((
        { name, study },
      ) => [name, "Printed", ...study === "given" ? ["Oracle"] : []]),
    );
    const rows = cellsOf(draws).map((cell) => [
      cell.label,
      ...figures.flatMap((figure) => entries(figure, cell.printed, recordsOf(cell[figure.study]))),
    ]);
    return `${title}.\n\n${[headings, headings.map(() => "---"), ...rows].map(line).join("\n")}`;
  });
  const all = okuiWangStudies(draws).flatMap(recordsOf);
  const key = `Means over ${draws} draws, with simulation errors in brackets. Bold is worse than ` +
    "printed by more than two errors. The oracle classifies with the true coefficients, and " +
    `estimates with the true groups. Of ${all.length} draws, ` +
    `${all.filter(({ error }) => error !== undefined).length} had no fit and ` +
    `${all.filter(({ converged }) => converged === false).length} did not converge.`;
  return `${[key, ...tables].join("\n\n")}\n`;
}
