// AssemblyScript. Inner products of the rows of two matrices; ../inner_products.ts describes them.
// Every array argument is a byte address, and so is every offset: a double is 8, a vector 16.

@inline function fold(total: v128, a: v128, b: v128): v128 { return f64x2.add(total, f64x2.mul(a, b)); }
@inline function put(at: i32, v: v128): void {
  store<f64>(at, f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1));
}
// Two entries, or at the end of a row of odd length one entry and a zero.
@inline function get(at: i32, last: bool): v128 { return last ? v128.load64_zero(at) : v128.load(at); }

// Blocks of three rows by three share their loads. At the edges a block repeats the last row.
export function innerProducts(a: i32, n: i32, b: i32, m: i32, length: i32, out: i32): void {
  const row = 8 * length, even = row & ~15, zero = f64x2.splat(0);
  for (let i0 = 0; i0 < n; i0 += 3) {
    const i1 = min(i0 + 1, n - 1), i2 = min(i0 + 2, n - 1);
    const a0 = a + i0 * row, a1 = a + i1 * row, a2 = a + i2 * row;
    for (let k0 = 0; k0 < m; k0 += 3) {
      const k1 = min(k0 + 1, m - 1), k2 = min(k0 + 2, m - 1);
      const b0 = b + k0 * row, b1 = b + k1 * row, b2 = b + k2 * row;
      let r0 = zero, r1 = zero, r2 = zero, s0 = zero, s1 = zero, s2 = zero;
      let t0 = zero, t1 = zero, t2 = zero;
      for (let j = 0; j < even; j += 16) {
        const u = get(b0 + j, false), v = get(b1 + j, false), w = get(b2 + j, false);
        let x = get(a0 + j, false);
        r0 = fold(r0, x, u); r1 = fold(r1, x, v); r2 = fold(r2, x, w);
        x = get(a1 + j, false);
        s0 = fold(s0, x, u); s1 = fold(s1, x, v); s2 = fold(s2, x, w);
        x = get(a2 + j, false);
        t0 = fold(t0, x, u); t1 = fold(t1, x, v); t2 = fold(t2, x, w);
      }
      if (even < row) {
        const u = get(b0 + even, true), v = get(b1 + even, true), w = get(b2 + even, true);
        const x = get(a0 + even, true), y = get(a1 + even, true), z = get(a2 + even, true);
        r0 = fold(r0, x, u); r1 = fold(r1, x, v); r2 = fold(r2, x, w);
        s0 = fold(s0, y, u); s1 = fold(s1, y, v); s2 = fold(s2, y, w);
        t0 = fold(t0, z, u); t1 = fold(t1, z, v); t2 = fold(t2, z, w);
      }
      const o0 = out + 8 * m * i0, o1 = out + 8 * m * i1, o2 = out + 8 * m * i2;
      put(o0 + 8 * k0, r0); put(o0 + 8 * k1, r1); put(o0 + 8 * k2, r2);
      put(o1 + 8 * k0, s0); put(o1 + 8 * k1, s1); put(o1 + 8 * k2, s2);
      put(o2 + 8 * k0, t0); put(o2 + 8 * k1, t1); put(o2 + 8 * k2, t2);
    }
  }
}
