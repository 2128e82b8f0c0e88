/** The inverse of a general square matrix, and products with it. */

import { copy, type Matrix } from "./matrix.ts";

/** Gauss–Jordan with row pivoting. Undefined if a pivot is not above `tolerance` in size. */
export function inverse(m: Matrix, tolerance: number): Matrix | undefined {
  const out = copy(m), a = out.data, n = m.shape[0], swaps = new Int32Array(n);
  const swap = (i: number, j: number, step: number): void => {
    for (let k = 0; k < n; k++) {
      const held = a[i + k * step];
      a[i + k * step] = a[j + k * step];
      a[j + k * step] = held;
    }
  };
  for (let j = 0; j < n; j++) {
    let best = j;
    for (let i = j + 1; i < n; i++) {
      if (Math.abs(a[i * n + j]) > Math.abs(a[best * n + j])) best = i;
    }
    const pivot = a[best * n + j];
    if (!(Math.abs(pivot) > tolerance)) return undefined;
    swaps[j] = best;
    swap(j * n, best * n, 1);
    a[j * n + j] = 1;
    for (let k = 0; k < n; k++) a[j * n + k] /= pivot;
    for (let i = 0; i < n; i++) {
      const factor = a[i * n + j];
      if (i === j || factor === 0) continue;
      a[i * n + j] = 0;
      for (let k = 0; k < n; k++) a[i * n + k] -= factor * a[j * n + k];
    }
  }
  for (let j = n - 1; j >= 0; j--) swap(j, swaps[j], n);
  return out;
}

/** The product of a matrix with any strides and a vector. */
export function multiply(m: Matrix, v: ArrayLike<number>): Float64Array {
  const { data, offset, shape, stride } = m, out = new Float64Array(shape[0]);
  for (let i = 0; i < shape[0]; i++) {
    let total = 0;
    for (let j = 0; j < shape[1]; j++) total += data[offset + i * stride[0] + j * stride[1]] * v[j];
    out[i] = total;
  }
  return out;
}
