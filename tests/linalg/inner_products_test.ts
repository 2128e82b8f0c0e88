import { random } from "../../lib/core/random.ts";
import { innerProducts } from "../../linalg/simd/inner_products.ts";
import { dot } from "../../linalg/vector.ts";
import { assertClose } from "../support/results.ts";

Deno.test("innerProducts agrees with dot, across blocks, chunks and odd lengths", () => {
  const { normal } = random(1);
  for (const [n, m, length] of [[1, 1, 1], [4, 2, 6], [5, 7, 9], [200, 4, 91], [7, 3, 5000]]) {
    const [a, b] = [n, m].map((rows) => new Float64Array(rows * length).map(normal));
    const row = (v: Float64Array, i: number) => v.subarray(i * length, (i + 1) * length);
    const out = new Float64Array(n * m);
    innerProducts(a, n, b, m, length, out);
    assertClose(out, out.map((_, at) => dot(row(a, Math.floor(at / m)), row(b, at % m))), 1e-11);
  }
});
