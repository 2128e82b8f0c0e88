/**
 * The command line on small files, beside a script that only imports fp-ts, io-ts and ndarray.
 * Run it with `deno run -A bench/startup.ts` on an idle machine.
 *
 * @module
 */

import { dataFile, duration } from "./measure.ts";

/** One command, from start to exit. */
export interface Startup {
  readonly name: string;
  readonly seconds: number;
  /** Its time over that of the script that only imports. */
  readonly ratio: number;
}

const ROOT = `${import.meta.dirname}/..`;

const IMPORTS = ["fp-ts@2.16.11/lib/Either.js", "io-ts@2.2.22", "ndarray@1.1.1"]
  .map((name) => `import "npm:${name}";\n`).join("");

function simulated(name: string): string[] {
  return [dataFile(name), "--formula=y ~ x1 + x2", "--unit=id", "--time=t"];
}

const SMALL = simulated("static_30x20.csv");
const GAPMINDER = [
  `${ROOT}/examples/gapminder.csv`,
  "--formula=life_expectancy ~ year",
  "--unit=country",
  "--time=year",
];

const COMMANDS: Readonly<Record<string, readonly string[]>> = {
  "pooled, 30 × 20": ["pooled", ...SMALL],
  "pagfl, 30 × 20": ["pagfl", ...SMALL],
  "pagfl --json, 30 × 20": ["pagfl", ...SMALL, "--json"],
  "pagfl, Gapminder": ["pagfl", ...GAPMINDER],
  "pagfl, 100 × 40": ["pagfl", ...simulated("static_100x40.csv")],
  "classo, 30 × 20": ["classo", ...SMALL],
  "gfe, 30 × 20": ["gfe", ...SMALL],
};

function wallSeconds(args: readonly string[]): number {
  const start = performance.now();
  const { success, stderr } = new Deno.Command(Deno.execPath(), { args: ["run", "-A", ...args] })
    .outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return (performance.now() - start) / 1000;
}

/**
 * The best wall time of each command in `rounds` runs, taken in turn after one that warms Deno's
 * caches. The first row is the script that only imports.
 */
export function startupTimes(rounds = 10): Startup[] {
  const script = Deno.makeTempFileSync({ suffix: ".ts" });
  try {
    Deno.writeTextFileSync(script, IMPORTS);
    const names = ["imports only", ...Object.keys(COMMANDS)];
    const runs = [[script], ...Object.values(COMMANDS).map((a) => [`${ROOT}/cli/main.ts`, ...a])];
    const times = Array.from({ length: rounds + 1 }, () => runs.map(wallSeconds)).slice(1);
    const best = names.map((_, k) => Math.min(...times.map((round) => round[k])));
    return names.map((name, k) => ({ name, seconds: best[k], ratio: best[k] / best[0] }));
  } finally {
    Deno.removeSync(script);
  }
}

if (import.meta.main) {
  for (const { name, seconds, ratio } of startupTimes()) {
    console.log(`${name.padEnd(24)}${duration(seconds).padStart(8)}  ${ratio.toFixed(2)}×`);
  }
}
