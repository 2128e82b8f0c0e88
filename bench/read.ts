/** CPU time and peak memory from a file to a panel: `deno run -A bench/read.ts [ROWS …]`. */

import process from "node:process";
import { orFail } from "../lib/core/error.ts";
import { panel, readTable } from "../mod.ts";
import { lastJsonLine, peakMegabytes } from "./measure.ts";

const PERIODS = 20, BATCH = 50_000, NAMES = ["id", "t", "y", "x1", "x2"];

const rowAt = (r: number): number[] => [
  Math.floor(r / PERIODS) + 1,
  2001 + r % PERIODS,
  ...[1, 2, 3].map((k) => Math.round(1e6 * Math.sin(k * r)) / 1e6),
];

const csvBytes = (rows: readonly (string | number)[][]): Uint8Array =>
  new TextEncoder().encode(`${rows.join("\n")}\n`);

/** The header of a file of format 114 whose variables are all doubles. */
function dtaHeader(rows: number): Uint8Array {
  const k = NAMES.length, bytes = new Uint8Array(109 + k * (1 + 33 + 2 + 49 + 33 + 81) + 2 + 5);
  bytes.set([114, 2, 1, 0, k]);
  new DataView(bytes.buffer).setUint32(6, rows, true);
  bytes.fill(255, 109, 109 + k);
  NAMES.forEach((name, j) => bytes.set(new TextEncoder().encode(name), 109 + k + 33 * j));
  return bytes;
}

function write(path: string, format: string, rows: number): void {
  Deno.writeFileSync(path, format === "csv" ? csvBytes([NAMES]) : dtaHeader(rows));
  for (let from = 0; from < rows; from += BATCH) {
    const batch = Array.from({ length: Math.min(BATCH, rows - from) }, (_, r) => rowAt(from + r));
    const bytes = format === "csv"
      ? csvBytes(batch)
      : new Uint8Array(new Float64Array(batch.flat()).buffer);
    Deno.writeFileSync(path, bytes, { append: true });
  }
}

/** Loads one file, in a process of its own so that the peak is that file's. */
async function load(path: string): Promise<void> {
  const table = orFail(await readTable()(Deno.readFileSync(path))());
  const { y } = orFail(panel({ formula: "y ~ x1 + x2", unit: "id", time: "t" })(table));
  const { user, system } = process.cpuUsage(), seconds = (user + system) / 1e6;
  console.log(JSON.stringify({
    rows: y.length,
    "file MB": Math.round(Deno.statSync(path).size / 2 ** 20),
    "CPU s": Number(seconds.toFixed(1)),
    "µs a row": Number((1e6 * seconds / y.length).toFixed(2)),
    "peak MB": Math.round(peakMegabytes()),
  }));
}

function compare(sizes: readonly number[]): void {
  const path = Deno.makeTempFileSync();
  try {
    console.table(["csv", "dta"].flatMap((format) =>
      sizes.map((rows) => {
        write(path, format, rows);
        const args = ["run", "-A", import.meta.url, "--load", path];
        return { format, ...lastJsonLine<object>(Deno.execPath(), args) };
      })
    ));
  } finally {
    Deno.removeSync(path);
  }
}

if (Deno.args[0] === "--load") await load(Deno.args[1]);
else compare(Deno.args.length > 0 ? Deno.args.map(Number) : [1_000_000, 5_000_000]);
