// AssemblyScript. Kernels over all pairs of n points, two pairs to a vector. ../pairs.ts describes
// the layout and each kernel; ../pairs_plain.ts is the twin, which must give the same bits.
// Every array argument is an index into memory, counted in doubles.

@inline function get(at: i32): v128 { return v128.load(<usize>at << 3); }
@inline function put(at: i32, value: v128): void { v128.store(<usize>at << 3, value); }
@inline function both(at: i32): v128 { return v128.load64_splat(<usize>at << 3); }
@inline function add(a: v128, b: v128): v128 { return f64x2.add(a, b); }
@inline function sub(a: v128, b: v128): v128 { return f64x2.sub(a, b); }
@inline function mul(a: v128, b: v128): v128 { return f64x2.mul(a, b); }
@inline function total(v: v128): f64 { return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1); }
@inline function rowStart(k: i32): i32 { return ((k + 1) & ~1) * (k >> 1); }

// The factor that brings a vector into a ball. pmin turns the NaN of 0/0 into 1.
@inline function shrink(radius: v128, square: v128): v128 {
  return f64x2.pmin(f64x2.splat(1), f64x2.div(radius, f64x2.sqrt(square)));
}

// Stores a dual and takes its pull off the column's point.
@inline function settle(dual: i32, force: i32, y: v128, massK: v128): void {
  put(dual, y);
  put(force, sub(get(force), mul(massK, y)));
}

// p is a constant from 1 to 4 at each call, so the tests on it vanish and a row stays in registers.
@inline function sweepSmall(
  n: i32, p: i32, level: f64, relax: f64,
  reach: i32, duals: i32, points: i32, mass: i32, force: i32,
): void {
  const w = (n + 1) & ~1, size = rowStart(n), zero = f64x2.splat(0);
  const levels = f64x2.splat(level), step = f64x2.splat(relax), keep = f64x2.splat(1 - relax);
  for (let k = 1, at = 0; k < n; k++) {
    const massK = both(mass + k), z0 = both(points + k);
    const z1 = p > 1 ? both(points + w + k) : zero;
    const z2 = p > 2 ? both(points + 2 * w + k) : zero;
    const z3 = p > 3 ? both(points + 3 * w + k) : zero;
    let f0 = zero, f1 = zero, f2 = zero, f3 = zero;
    for (let l = 0; l < k; l += 2, at += 2) {
      const dual = duals + at, point = points + l;
      let y0 = get(dual), y1 = zero, y2 = zero, y3 = zero, t1 = zero, t2 = zero, t3 = zero;
      const t0 = add(y0, sub(z0, get(point)));
      let square = mul(t0, t0);
      if (p > 1) {
        y1 = get(dual + size);
        t1 = add(y1, sub(z1, get(point + w)));
        square = add(square, mul(t1, t1));
      }
      if (p > 2) {
        y2 = get(dual + 2 * size);
        t2 = add(y2, sub(z2, get(point + 2 * w)));
        square = add(square, mul(t2, t2));
      }
      if (p > 3) {
        y3 = get(dual + 3 * size);
        t3 = add(y3, sub(z3, get(point + 3 * w)));
        square = add(square, mul(t3, t3));
      }
      const scale = mul(step, shrink(mul(levels, get(reach + at)), square)), massL = get(mass + l);
      y0 = add(mul(keep, y0), mul(scale, t0));
      settle(dual, force + l, y0, massK);
      f0 = add(f0, mul(massL, y0));
      if (p > 1) {
        y1 = add(mul(keep, y1), mul(scale, t1));
        settle(dual + size, force + w + l, y1, massK);
        f1 = add(f1, mul(massL, y1));
      }
      if (p > 2) {
        y2 = add(mul(keep, y2), mul(scale, t2));
        settle(dual + 2 * size, force + 2 * w + l, y2, massK);
        f2 = add(f2, mul(massL, y2));
      }
      if (p > 3) {
        y3 = add(mul(keep, y3), mul(scale, t3));
        settle(dual + 3 * size, force + 3 * w + l, y3, massK);
        f3 = add(f3, mul(massL, y3));
      }
    }
    store<f64>(<usize>(force + k) << 3, total(f0));
    if (p > 1) store<f64>(<usize>(force + w + k) << 3, total(f1));
    if (p > 2) store<f64>(<usize>(force + 2 * w + k) << 3, total(f2));
    if (p > 3) store<f64>(<usize>(force + 3 * w + k) << 3, total(f3));
  }
}

// Any p: a row at a time, first for the lengths and then for the update, a coordinate to a pass.
function sweepWide(
  n: i32, p: i32, level: f64, relax: f64,
  reach: i32, duals: i32, points: i32, mass: i32, force: i32, scratch: i32,
): void {
  const w = (n + 1) & ~1, size = rowStart(n), zero = f64x2.splat(0);
  const levels = f64x2.splat(level), step = f64x2.splat(relax), keep = f64x2.splat(1 - relax);
  for (let k = 1; k < n; k++) {
    const row = rowStart(k), massK = both(mass + k);
    for (let l = 0; l < k; l += 2) put(scratch + l, zero);
    for (let j = 0; j < p; j++) {
      const dual = duals + j * size + row, point = points + j * w, z = both(point + k);
      for (let l = 0; l < k; l += 2) {
        const t = add(get(dual + l), sub(z, get(point + l)));
        put(scratch + l, add(get(scratch + l), mul(t, t)));
      }
    }
    for (let l = 0; l < k; l += 2) {
      put(scratch + l, mul(step, shrink(mul(levels, get(reach + row + l)), get(scratch + l))));
    }
    for (let j = 0; j < p; j++) {
      const dual = duals + j * size + row, point = points + j * w, z = both(point + k);
      let f = zero;
      for (let l = 0; l < k; l += 2) {
        const old = get(dual + l), t = add(old, sub(z, get(point + l)));
        const y = add(mul(keep, old), mul(get(scratch + l), t));
        settle(dual + l, force + j * w + l, y, massK);
        f = add(f, mul(get(mass + l), y));
      }
      store<f64>(<usize>(force + j * w + k) << 3, total(f));
    }
  }
}

export function sweep(
  n: i32, p: i32, level: f64, relax: f64,
  reach: i32, duals: i32, points: i32, mass: i32, force: i32, scratch: i32,
): void {
  for (let j = 0; j < p; j++) put(force + j * ((n + 1) & ~1), f64x2.splat(0));
  if (p == 1) sweepSmall(n, 1, level, relax, reach, duals, points, mass, force);
  else if (p == 2) sweepSmall(n, 2, level, relax, reach, duals, points, mass, force);
  else if (p == 3) sweepSmall(n, 3, level, relax, reach, duals, points, mass, force);
  else if (p == 4) sweepSmall(n, 4, level, relax, reach, duals, points, mass, force);
  else sweepWide(n, p, level, relax, reach, duals, points, mass, force, scratch);
}

// Union-find over 32-bit parents at the byte address `parents`; the lower index becomes the root.
@inline function root(parents: usize, k: i32): i32 {
  let up = load<i32>(parents + (<usize>k << 2));
  while (up != k) {
    const above = load<i32>(parents + (<usize>up << 2));
    store<i32>(parents + (<usize>k << 2), above);
    k = up;
    up = above;
  }
  return k;
}

@inline function join(parents: usize, k: i32, l: i32): void {
  const a = root(parents, k), b = root(parents, l);
  store<i32>(parents + (<usize>max(a, b) << 2), min(a, b));
}

export function link(n: i32, p: i32, level: f64, reach: i32, duals: i32, scratch: i32): void {
  const size = rowStart(n), levels = f64x2.splat(level), parents = <usize>scratch << 3;
  for (let k = 0, at = 0; k < n; k++) {
    store<i32>(parents + (<usize>k << 2), k);
    for (let l = 0; l < k; l += 2, at += 2) {
      let square = f64x2.splat(0);
      for (let j = 0, dual = duals + at; j < p; j++, dual += size) {
        square = add(square, mul(get(dual), get(dual)));
      }
      const radius = mul(levels, get(reach + at));
      const inside = i64x2.bitmask(f64x2.lt(square, mul(radius, radius)));
      if (inside & 1) join(parents, k, l);
      if (inside & 2) join(parents, k, l + 1);
    }
  }
}

export function measure(
  n: i32, p: i32, level: f64, reach: i32, duals: i32, points: i32, mass: i32, scratch: i32,
): void {
  const w = (n + 1) & ~1, size = rowStart(n), levels = f64x2.splat(level), zero = f64x2.splat(0);
  let penalty = 0.0, slack = 0.0;
  for (let k = 1, at = 0; k < n; k++) {
    let rowPenalty = zero, rowSlack = zero;
    for (let l = 0; l < k; l += 2, at += 2) {
      let square = zero, along = zero;
      for (let j = 0, dual = duals + at, point = points; j < p; j++, dual += size, point += w) {
        const d = sub(both(point + k), get(point + l));
        square = add(square, mul(d, d));
        along = add(along, mul(get(dual), d));
      }
      const most = mul(mul(levels, get(reach + at)), f64x2.sqrt(square)), massL = get(mass + l);
      rowPenalty = add(rowPenalty, mul(massL, most));
      rowSlack = add(rowSlack, mul(massL, sub(most, along)));
    }
    const massK = load<f64>(<usize>(mass + k) << 3);
    penalty += massK * total(rowPenalty);
    slack += massK * total(rowSlack);
  }
  put(scratch, f64x2(penalty, slack));
}
