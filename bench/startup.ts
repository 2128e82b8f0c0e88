/** The command line on small files, beside a script that only imports fp-ts, io-ts and ndarray. */

import { dataFile } from "./measure.ts";

/** One command, from start to exit. */
export interface Startup {
  readonly name: string;
  readonly seconds: number;
  /** Its time over that of each script that only imports. */
  readonly ratios: readonly number[];
}

const ROOT = `${import.meta.dirname}/..`;

/** The script that only imports, with all of fp-ts or with just the one module that we need. */
function imports(fpTs: string): string {
  return [fpTs, "io-ts@2.2.22", "ndarray@1.1.1"].map((name) => `import "npm:${name}";\n`).join("");
}

const BASELINES: Readonly<Record<string, string>> = {
  "only the imports": imports("fp-ts@2.16.11"),
  "only the imports, with fp-ts's Either alone": imports("fp-ts@2.16.11/lib/Either.js"),
};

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

/** The best wall time of each command in `rounds` runs, taken in turn after one that warms Deno's caches. */
export function startupTimes(rounds = 10): Startup[] {
  const scripts = Object.values(BASELINES).map((text) => {
    const script = Deno.makeTempFileSync({ suffix: ".ts" });
    Deno.writeTextFileSync(script, text);
    return script;
  });
  try {
    const names = [...Object.keys(BASELINES), ...Object.keys(COMMANDS)];
    const runs = [
      ...scripts.map((script) => [script]),
      ...Object.values(COMMANDS).map((a) => [`${ROOT}/cli/main.ts`, ...a]),
    ];
    const times = Array.from({ length: rounds + 1 }, () => runs.map(wallSeconds)).slice(1);
    const best = names.map((_, k) => Math.min(...times.map((round) => round[k])));
    return names.map((name, k) => ({
      name,
      seconds: best[k],
      ratios: scripts.map((_, b) => best[k] / best[b]),
    }));
  } finally {
    scripts.forEach((script) => Deno.removeSync(script));
  }
}
