import { assert, assertEquals } from "@std/assert";
import { copyOf, doubles, integers } from "../../linalg/pool.ts";

Deno.test("pooled arrays start as zeros and never overlap", () => {
  const arrays = Array.from({ length: 300 }, (_, k) => {
    const length = 37 * k % 1100, array = k % 2 ? doubles(length) : integers(length);
    assertEquals(array.length, length);
    assert(array.every((value) => value === 0));
    return array.fill(k);
  });
  arrays.forEach((array, k) => assert(array.every((value) => value === k)));
});

Deno.test("a pooled copy is equal and apart", () => {
  for (const length of [3, 3000]) {
    const values = doubles(length).fill(1), copy = copyOf(values);
    values.fill(2);
    assertEquals(copy, new Float64Array(length).fill(1));
  }
});
