import { assertEquals } from "@std/assert";
import { type PanelArrays, panelFromArrays } from "../../../lib/panel/from_arrays.ts";
import { ndarray } from "../../../linalg/deps.ts";
import { assertNote, left, right } from "../../support/results.ts";
import { build, contents, small } from "./support.ts";

const grid = (values: number[]) => ndarray(Float64Array.from(values), [2, 3]);
const y = grid(small.y), x = grid(small.x);

Deno.test("any strides, offset and dtype give the panel of the long form", () => {
  const expected = contents(right(build("y ~ x + w", small)));
  const both = [...small.x, ...small.w];
  const views = [
    ndarray(Float32Array.from([0, 0, ...both]), [2, 3, 2], [3, 1, 6], 2),
    ndarray(Uint8Array.from(both.toReversed()), [2, 3, 2], [-3, -1, -6], 11),
    ndarray(small.x.flatMap((value, r) => [value, small.w[r]]), [2, 3, 2]),
    ndarray(BigInt64Array.from(both, BigInt), [2, 2, 3]).transpose(1, 2, 0),
  ];
  for (const x of views) {
    assertEquals(contents(right(panelFromArrays({ units: ["a", "b"] })({ y, x }))), expected);
  }
});

Deno.test("labels default to numbers, and the values are copied", () => {
  const mine = grid(small.y), built = right(panelFromArrays()({ y: mine, x, z: x }));
  mine.set(0, 0, 99);
  assertEquals([built.formula, built.units, built.times], ["y ~ x1 | z1", ["1", "2"], [1, 2, 3]]);
  assertEquals([...built.y], small.y);
});

Deno.test("labels are sorted with their data, and missing values dropped", () => {
  const x = [3, null, 9, 2, 7, 4], w = [NaN, 0, 2, 5, 1, 3];
  const units = ["u10", "u9"], times = ["2002Q1", "2001Q4", "2002Q3"];
  const arrays = { y, x: ndarray(x as number[], [2, 3]), z: grid(w) };
  const built = right(panelFromArrays({ units, times, terms: ["x"] })(arrays));
  const long = { id: units.flatMap((u) => [u, u, u]), t: [...times, ...times], y: small.y, x, w };
  assertEquals(contents(built), contents(right(build("y ~ x | w", long))));
  assertNote(built, '1 row with a missing value in "x"');
});

Deno.test("bad arrays and labels are refused", () => {
  const from = panelFromArrays();
  left(from({ y, x: x.transpose(1, 0) }), "shape 3 × 2");
  left(from({ y, x: grid([1, 2, 3, 4, Infinity, 6]) }), "x[1, 1] is Infinity");
  left(from({ y, x: grid([1, 2]) }), "outside its data");
  left(from({ y: y.hi(1, 3), x: x.hi(1, 3) }), "only one unit");
  left(from({ y, x: ndarray(new Float64Array(12), [2, 3, 2]), z: x }), "Too few instruments");
  left(from({ y, x, Z: x } as PanelArrays), '"Z"');
  left(from(null as unknown as PanelArrays), "ndarray");
  left(panelFromArrays({ units: ["a"] })({ y, x }), "units has 1 label");
  left(panelFromArrays({ times: [1, 2, 2] })({ y, x }), "index 2 repeats");
});
