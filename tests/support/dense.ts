/** The slow, obvious regression: every dummy written out, solved by ml-matrix. */

import { Matrix, pseudoInverse } from "npm:ml-matrix@6.15.1";

export { Matrix };

export function dummies(values: readonly unknown[]): number[][] {
  return [...new Set(values)].map((level) => values.map((value) => +(value === level)));
}

/** Regresses `y` on columns `x` (instrumented by `z`); `weights[j]` is each row's weight in coefficient j. */
export function denseRegression(y: number[], x: number[][], z?: number[][]) {
  const X = new Matrix(x).transpose(), Z = z && new Matrix(z).transpose();
  const weights = pseudoInverse(Z ? Z.mmul(pseudoInverse(Z, 1e-12).mmul(X)) : X, 1e-12);
  const beta = weights.mmul(Matrix.columnVector(y));
  const residuals = Matrix.columnVector(y).sub(X.mmul(beta)).to1DArray();
  return { coefficients: beta.to1DArray(), residuals, weights: weights.to2DArray() };
}

/** The standard error of one coefficient with scores summed within `clusters`. */
export function clusteredError(
  weights: number[],
  residuals: number[],
  clusters: readonly unknown[],
): number {
  const sums = new Map<unknown, number>();
  weights.forEach((w, r) => sums.set(clusters[r], (sums.get(clusters[r]) ?? 0) + w * residuals[r]));
  return Math.hypot(...sums.values());
}
