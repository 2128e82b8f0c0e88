import { assertAlmostEquals, assertEquals } from "@std/assert";
import { random } from "../../lib/core/random.ts";
import {
  apart,
  components,
  componentsWithin,
  join,
  squaredDistance,
} from "../../linalg/components.ts";
import { sum, sumOfLogs } from "../../linalg/vector.ts";

Deno.test("componentsWithin joins what a look at every pair joins", () => {
  const { normal } = random(1), n = 60;
  for (const p of [1, 2, 3]) {
    for (const grain of [0, 2, 1e6]) {
      const points = Float64Array.from(
        { length: n * p },
        () => Math.round(grain * normal()) / (grain || 1),
      );
      for (const radius of [0, 0.02, 0.5, 100]) {
        const parents = apart(n);
        for (let k = 0; k < n; k++) {
          for (let l = 0; l < k; l++) {
            if (squaredDistance(points, p, k, l) <= radius ** 2) join(parents, k, l);
          }
        }
        assertEquals(componentsWithin(points, p, radius), components(parents));
      }
      assertEquals(componentsWithin(points, p, -1).count, n);
    }
  }
});

Deno.test("sumOfLogs does not overflow", () => {
  const values = Float64Array.from({ length: 200 }, (_, r) => r % 2 ? 3e120 : 1e-7);
  assertAlmostEquals(sumOfLogs(values), sum(values.map(Math.log)), 1e-8);
  assertAlmostEquals(sumOfLogs(values, 0, 2), 100 * Math.log(1e-7), 1e-9);
});
