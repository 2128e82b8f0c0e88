import { assertAlmostEquals, assertEquals } from "@std/assert";
import { grouped } from "../../../mod.ts";
import { random } from "../../../lib/core/random.ts";
import { classificationRate, nmi, rmse } from "../../../lib/simulate/measures.ts";
import { MEHRABANI } from "../../../lib/simulate/mehrabani.ts";
import { assertClose, right } from "../../support/results.ts";

Deno.test("measures on groupings small enough to work out", () => {
  assertAlmostEquals(nmi([1, 1, 2, 2], [2, 2, 1, 1]), 1, 1e-15);
  assertAlmostEquals(nmi([1, 2, 1, 2], [1, 1, 2, 2]), 0, 1e-15);
  assertAlmostEquals(nmi([1, 2, 3, 4], [1, 1, 2, 2]), Math.SQRT1_2, 1e-15);
  assertEquals(classificationRate([2, 2, 1, 3], [1, 1, 2, 2]), 0.75);
  assertEquals(
    rmse({ membership: [1, 1], coefficients: [[1]] }, {
      membership: [1, 2],
      coefficients: [[0], [2]],
    }),
    1,
  );
});

Deno.test("neighbouring keys give standard normals that are unrelated", () => {
  const draws = Array.from({ length: 20000 }, (_, key) => random(1, key).normal());
  const mean = (value: (x: number, i: number) => number) =>
    draws.reduce((sum, x, i) => sum + value(x, i), 0) / draws.length;
  assertClose(
    [mean((x) => x), mean((x) => x * x), mean((x, i) => x * draws.at(i - 1)!)],
    [0, 1, 0],
    0.03,
  );
});

Deno.test("the true groups of each design give back its coefficients", () => {
  for (const [name, design] of Object.entries(MEHRABANI)) {
    const { panel, membership, coefficients } = design(40, 600, random(1));
    const fit = right(grouped({ groups: membership })(panel));
    assertEquals(fit.nObservations, 40 * 600);
    assertClose(fit.coefficients, coefficients, 0.1, name);
  }
});
