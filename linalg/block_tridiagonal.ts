/**
 * Symmetric systems that are block-tridiagonal, apart from a few long rows such as a border. Each
 * row is kept from its first entry to the diagonal. The Cholesky factor fills nothing outside that
 * envelope, so the cost is linear in the number of blocks, whatever their sizes.
 */

/** The lower triangle of a symmetric matrix, or its Cholesky factor. */
export interface Banded {
  /** The first column that each row keeps. */
  readonly first: Int32Array;
  /** Entry (i, j) is `data[origin[i] + j]`, for j from `first[i]` to i. */
  readonly origin: Int32Array;
  readonly data: Float64Array;
}

/** The zero matrix whose rows start at the given columns. */
export function banded(first: Int32Array): Banded {
  const origin = new Int32Array(first.length);
  let size = 0;
  for (let i = 0; i < first.length; i++) {
    origin[i] = size - first[i];
    size += i - first[i] + 1;
  }
  return { first, origin, data: new Float64Array(size) };
}

/**
 * Overwrites a positive semidefinite matrix with its factor, whose diagonal holds reciprocals.
 * Returns the rows whose pivot is not above `tolerance` times their diagonal entry. Those depend on
 * earlier rows, and {@link solveBanded} gives them zero.
 */
export function factorBanded({ first, origin, data }: Banded, tolerance: number): number[] {
  const dependent: number[] = [];
  for (let i = 0; i < first.length; i++) {
    const row = origin[i], from = first[i], diagonal = data[row + i];
    let pivot = diagonal;
    for (let j = from; j < i; j++) {
      const other = origin[j];
      let rest = data[row + j];
      for (let k = Math.max(from, first[j]); k < j; k++) rest -= data[row + k] * data[other + k];
      rest *= data[other + j];
      data[row + j] = rest;
      pivot -= rest * rest;
    }
    if (pivot > tolerance * diagonal && pivot > 0) data[row + i] = 1 / Math.sqrt(pivot);
    else {
      data[row + i] = 0;
      dependent.push(i);
    }
  }
  return dependent;
}

/** Overwrites `x` with the solution of the factored system whose right-hand side it is. */
export function solveBanded({ first, origin, data }: Banded, x: Float64Array): Float64Array {
  for (let i = 0; i < first.length; i++) {
    const row = origin[i];
    let rest = x[i];
    for (let k = first[i]; k < i; k++) rest -= data[row + k] * x[k];
    x[i] = rest * data[row + i];
  }
  for (let i = first.length - 1; i >= 0; i--) {
    const row = origin[i], value = x[i] *= data[row + i];
    for (let k = first[i]; k < i; k++) x[k] -= data[row + k] * value;
  }
  return x;
}
