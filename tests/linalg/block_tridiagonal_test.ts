import { assertEquals } from "@std/assert";
import { random } from "../../lib/core/random.ts";
import { banded, factorBanded, solveBanded } from "../../linalg/block_tridiagonal.ts";
import { denseRegression } from "../support/dense.ts";
import { assertClose } from "../support/results.ts";

/** Columns in blocks of `size`, each of which meets only its neighbours, then two that meet all. */
function chain(blocks: number, size: number) {
  const { normal } = random(blocks, size), n = 8 * (blocks + 1), border = blocks * size;
  const block = (j: number) => Math.floor(j / size);
  const x = Array.from({ length: border + 2 }, (_, j) =>
    Array.from(
      { length: n },
      (_, r) => j >= border || [0, 1].includes((r >> 3) - block(j)) ? normal() : 0,
    ));
  const first = Int32Array.from(x, (_, j) => j >= border ? 0 : Math.max(0, block(j) - 1) * size);
  return { x, first, y: Array.from({ length: n }, normal) };
}

function solve({ x, y, first }: ReturnType<typeof chain>) {
  const inner = (u: number[], v: number[]) => u.reduce((sum, value, r) => sum + value * v[r], 0);
  const matrix = banded(first);
  x.forEach((u, i) => {
    for (let j = first[i]; j <= i; j++) matrix.data[matrix.origin[i] + j] = inner(u, x[j]);
  });
  const dependent = factorBanded(matrix, 1e-11);
  return { dependent, solution: solveBanded(matrix, Float64Array.from(x, (u) => inner(u, y))) };
}

Deno.test("a bordered block-tridiagonal solve equals the dense one", () => {
  for (const [blocks, size] of [[1, 1], [7, 1], [5, 3]]) {
    const system = chain(blocks, size), { dependent, solution } = solve(system);
    assertEquals(dependent, []);
    assertClose(solution, denseRegression(system.y, system.x).coefficients, 1e-10);
  }
});

Deno.test("a dependent row is reported, and the rest is solved without it", () => {
  const system = chain(4, 2), x = system.x.with(3, system.x[2].map((value) => 3 * value));
  const { dependent, solution } = solve({ ...system, x });
  assertEquals(dependent, [3]);
  const without = denseRegression(system.y, x.toSpliced(3, 1)).coefficients;
  assertClose(solution, without.toSpliced(3, 0, 0), 1e-10);
});
