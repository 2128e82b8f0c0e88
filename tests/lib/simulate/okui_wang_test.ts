import { assertAlmostEquals, assertEquals } from "@std/assert";
import { measure, simulate } from "../../../mod.ts";
import { right } from "../../support/results.ts";

const drawn = (name: string, nPeriods: number, nUnits = 10) =>
  right(simulate({ design: `okui-wang-${name}`, nUnits, nPeriods }));

Deno.test("Okui and Wang's breaks are the periods in which the paths change", () => {
  assertEquals(drawn("1", 40).breaks, [[20, 33], [13, 33], []]);
  assertEquals(drawn("3-close", 10).breaks, [[5, 6], [3, 5], []]);
  assertEquals(drawn("3-unequal", 10).membership, [1, 2, 2, 2, 2, 2, 2, 2, 2, 3]);
  for (const name of ["1", "4", "3-close"]) {
    for (let t = 2; t <= 8; t++) {
      const { paths, breaks } = drawn(name, t);
      const changes = paths!.map((path) =>
        path.flatMap((row, s) => s > 0 && row[0] !== path[s - 1][0] ? [s + 1] : [])
      );
      if (name !== "4" || t >= 6) assertEquals(breaks, changes);
    }
  }
});

Deno.test("firstRmse is the error in the lag's coefficient alone", () => {
  const draw = drawn("4", 10);
  const paths = draw.paths!.map((path) => path.map(([lag, slope]) => [lag + 0.1, slope - 2]));
  const { membership, coefficients } = draw;
  assertAlmostEquals(right(measure(draw)({ membership, coefficients, paths })).firstRmse!, 0.1);
});
