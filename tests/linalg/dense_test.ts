import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "npm:fast-check@5.0.1";
import { inverse as oracleInverse, Matrix, solve } from "npm:ml-matrix@6.15.1";
import { random } from "../../lib/core/random.ts";
import { assignment } from "../../linalg/assignment.ts";
import { cholesky, choleskyInverse } from "../../linalg/cholesky.ts";
import { inverse } from "../../linalg/inverse.ts";
import { fromRows, toRows } from "../../linalg/matrix.ts";
import { dependencies, orthonormalize, toDualBasis } from "../../linalg/qr.ts";
import { dot } from "../../linalg/vector.ts";
import { assertClose } from "../support/results.ts";

const normals = (rows: number, columns: number, seed: number) =>
  Matrix.rand(rows, columns, { random: random(seed).normal });
const property = (check: (size: number, seed: number) => void) =>
  fc.assert(fc.property(fc.integer({ min: 1, max: 6 }), fc.nat(), check), { seed: 1, numRuns: 40 });

Deno.test("the Cholesky and general inverses agree with ml-matrix, on any strides", () =>
  property((p, seed) => {
    const x = normals(p + 4, p, seed),
      a = x.transpose().mmul(x),
      factor = new Float64Array(p * p),
      out = factor.slice();
    assert(cholesky(Float64Array.from(a.to1DArray()), 0, p, factor));
    choleskyInverse(factor, 0, p, out);
    assertClose(out, oracleInverse(a).to1DArray(), 1e-9);
    const square = normals(p, p, seed),
      found = inverse(fromRows(square.to2DArray()).transpose(1, 0), 0)!;
    assertClose(
      new Matrix(toRows(found)).mmul(square.transpose()).to1DArray(),
      Matrix.eye(p).to1DArray(),
      1e-8,
    );
  }));

Deno.test("singular matrices are refused", () => {
  assertEquals(inverse(fromRows([[1, 2], [2, 4]]), 1e-12), undefined);
  assertEquals(cholesky(Float64Array.of(1, 2, 2, 4), 0, 2, new Float64Array(4)), false);
});

Deno.test("the dual basis of a QR gives least-squares coefficients", () =>
  property((p, seed) => {
    const x = normals(12, p, seed), y = normals(12, 1, seed + 1);
    const q = x.transpose().to2DArray().map((v) => Float64Array.from(v));
    toDualBasis(q, orthonormalize(q, 0, 12).r, 0, 12);
    assertClose(
      q.map((v) => dot(v, Float64Array.from(y.to1DArray()))),
      solve(x, y).to1DArray(),
      1e-10,
    );
  }));

Deno.test("a dependent column names the columns that make it", () => {
  const [a, b, c] = normals(3, 8, 1).to2DArray().map((v) => Float64Array.from(v));
  const triangle = orthonormalize([a, b, c, a.map((value, r) => value - 2 * c[r])], 0, 8);
  assertEquals([triangle.dependent, dependencies(triangle)], [[3], [0, 2]]);
});

Deno.test("the assignment costs no more than any other, square or not", () =>
  property((rows, seed) => {
    const columns = seed % 5 + 1, cost = normals(rows, columns, seed).to2DArray();
    const best = (i: number, free: number[], skips: number): number =>
      i === rows ? 0 : Math.min(
        skips > 0 ? best(i + 1, free, skips - 1) : Infinity,
        ...free.map((j) => cost[i][j] + best(i + 1, free.filter((other) => other !== j), skips)),
      );
    const total = [...assignment(fromRows(cost))].reduce(
      (sum, j, i) => sum + (j < 0 ? 0 : cost[i][j]),
      0,
    );
    assertAlmostEquals(
      total,
      best(0, [...Array(columns).keys()], Math.max(0, rows - columns)),
      1e-12,
    );
  }));
