/** Stands in for the SIMD inner products, through an import map, to measure what they gain. */

/** Plain loops, three rows of `b` at a time so that each load of `a` serves three sums. */
export function innerProducts(
  a: Float64Array,
  n: number,
  b: Float64Array,
  m: number,
  length: number,
  out: Float64Array,
): void {
  for (let i = 0; i < n; i++) {
    for (let k0 = 0; k0 < m; k0 += 3) {
      const k1 = Math.min(k0 + 1, m - 1), k2 = Math.min(k0 + 2, m - 1);
      let first = 0, second = 0, third = 0;
      for (let j = 0; j < length; j++) {
        const value = a[i * length + j];
        first += value * b[k0 * length + j];
        second += value * b[k1 * length + j];
        third += value * b[k2 * length + j];
      }
      out[i * m + k0] = first;
      out[i * m + k1] = second;
      out[i * m + k2] = third;
    }
  }
}
