/**
 * Writes the inner product of row i of `a` with row k of `b` to `out[i · m + k]`, for n rows of `a`
 * and m of `b`, all `length` long. Blocks of four rows by two share their loads.
 */
export function innerProducts(
  a: Float64Array,
  n: number,
  b: Float64Array,
  m: number,
  length: number,
  out: Float64Array,
): void {
  for (let i0 = 0; i0 < n; i0 += 4) {
    // At the edges a block repeats the last row.
    const i1 = Math.min(i0 + 1, n - 1), i2 = Math.min(i0 + 2, n - 1), i3 = Math.min(i0 + 3, n - 1);
    const a0 = i0 * length, a1 = i1 * length, a2 = i2 * length, a3 = i3 * length;
    for (let k0 = 0; k0 < m; k0 += 2) {
      const k1 = Math.min(k0 + 1, m - 1), b0 = k0 * length, b1 = k1 * length;
      let s0 = 0, s1 = 0, s2 = 0, s3 = 0, t0 = 0, t1 = 0, t2 = 0, t3 = 0;
      for (let j = 0; j < length; j++) {
        const u = b[(b0 + j) | 0], v = b[(b1 + j) | 0];
        const x0 = a[(a0 + j) | 0],
          x1 = a[(a1 + j) | 0],
          x2 = a[(a2 + j) | 0],
          x3 = a[(a3 + j) | 0];
        s0 += x0 * u, s1 += x1 * u, s2 += x2 * u, s3 += x3 * u;
        t0 += x0 * v, t1 += x1 * v, t2 += x2 * v, t3 += x3 * v;
      }
      out[i0 * m + k0] = s0, out[i1 * m + k0] = s1, out[i2 * m + k0] = s2, out[i3 * m + k0] = s3;
      out[i0 * m + k1] = t0, out[i1 * m + k1] = t1, out[i2 * m + k1] = t2, out[i3 * m + k1] = t3;
    }
  }
}
