/** The SIMD kernels' rates, beside those of loops that do only their slowest instructions. */

import asc from "npm:assemblyscript@0.28.20/asc";
import { random } from "../lib/core/random.ts";
import { innerProducts } from "../linalg/simd/inner_products.ts";
import { pairKernels } from "../linalg/simd/pairs.ts";
import { E } from "../mod.ts";
import { warmSeconds } from "./measure.ts";

/** Independent chains of vectors of two doubles, enough to fill the pipelines. */
const CHAINS = [..."abcdefghijkl"];

function loop(name: string, update: (chain: string, index: number) => string): string {
  return `export function ${name}(rounds: i32, seed: f64): f64 {
    const x = f64x2.splat(seed);
    ${CHAINS.map((v, k) => `let ${v} = f64x2.splat(seed + ${k}.0);`).join(" ")}
    for (let r = 0; r < rounds; r++) { ${
    CHAINS.map((v, k) => `${v} = ${update(v, k)};`).join(" ")
  } }
    return ${CHAINS.map((v) => `f64x2.extract_lane(${v}, 0)`).join(" + ")};
  }`;
}

function nanoseconds(work: () => unknown, operations: number): number {
  return 1e9 * warmSeconds(() => E.right(work()), 1) / operations;
}

/** A kernel's nanoseconds per operation, and the least that the machine allows. */
export interface KernelRate {
  readonly kernel: string;
  readonly operation: string;
  readonly bound: string;
  readonly measured: number;
  readonly limit: number;
}

/** Times each kernel on data that fit in the cache. */
export async function kernelRates(): Promise<KernelRate[]> {
  const source = loop("roots", (v) => `f64x2.div(x, f64x2.sqrt(${v}))`) +
    loop("narrowRoots", (v) => `f32x4.div(f32x4.splat(3), f32x4.sqrt(f32x4.abs(${v})))`) +
    loop("products", (v, k) => `f64x2.${k % 2 ? "add" : "mul"}(${v}, x)`);
  const { binary } = await asc.compileString(source, {
    optimizeLevel: 3,
    runtime: "stub",
    enable: ["simd"],
  });
  const loops =
    new WebAssembly.Instance(new WebAssembly.Module(binary as Uint8Array<ArrayBuffer>)).exports;
  const limit = (name: string, perRound: number): number =>
    nanoseconds(
      () => (loops[name] as (rounds: number, seed: number) => number)(10_000, 1.000001),
      10_000 * perRound,
    );

  const { normal } = random(1), n = 200, pairs = pairKernels(n, 2);
  pairs.reach.fill(1);
  pairs.duals.fill(0);
  pairs.mass.fill(1);
  pairs.points.set(pairs.points.map(normal));
  const sweep = nanoseconds(() => pairs.sweep(0.1, 1), n * (n - 1) / 2),
    singles = pairs.narrow(0.1);
  const narrow = nanoseconds(() => singles.sweep(1), n * (n - 1) / 2);

  const [rows, columns, length] = [300, 6, 80], out = new Float64Array(rows * columns);
  const [a, b] = [rows, columns].map((count) =>
    Float64Array.from({ length: count * length }, normal)
  );
  const products = nanoseconds(
    () => innerProducts(a, rows, b, columns, length, out),
    rows * columns * length,
  );
  return [
    {
      kernel: "`pagfl`'s sweep in single precision, N = 200, p = 2",
      operation: "pair",
      bound: "a square root and a division",
      measured: narrow,
      limit: limit("narrowRoots", 4 * CHAINS.length),
    },
    {
      kernel: "The same in double precision",
      operation: "pair",
      bound: "a square root and a division",
      measured: sweep,
      limit: limit("roots", 2 * CHAINS.length),
    },
    {
      kernel: "`gfe`'s inner products, copying included",
      operation: "product",
      bound: "a multiplication and an addition",
      measured: products,
      limit: limit("products", CHAINS.length),
    },
  ];
}
