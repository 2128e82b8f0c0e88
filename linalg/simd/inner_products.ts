import * as wasm from "./inner_products.wasm";

const PAGE = 2 ** 16;

/** Rows are copied to the kernel about this many numbers at a time, so that they stay in the cache. */
const CHUNK = 3072;

/**
 * Writes the inner product of row i of `a` with row k of `b` to `out[i · m + k]`, for n rows of `a`
 * and m of `b`, all `length` long.
 */
export function innerProducts(
  a: Float64Array,
  n: number,
  b: Float64Array,
  m: number,
  length: number,
  out: Float64Array,
): void {
  const memory = wasm.memory as WebAssembly.Memory, chunk = 3 * Math.ceil(CHUNK / (3 * length));
  const rowsAt = m * length, outAt = rowsAt + chunk * length;
  const missing = 8 * (outAt + chunk * m) - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE));
  const scratch = new Float64Array(memory.buffer);
  scratch.set(b.subarray(0, rowsAt));
  for (let from = 0; from < n; from += chunk) {
    const rows = Math.min(chunk, n - from);
    scratch.set(a.subarray(from * length, (from + rows) * length), rowsAt);
    wasm.innerProducts(8 * rowsAt, rows, 0, m, length, 8 * outAt);
    out.set(scratch.subarray(outAt, outAt + rows * m), from * m);
  }
}
