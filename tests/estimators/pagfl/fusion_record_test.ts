import { assert, assertEquals } from "@std/assert";
import { fromJson, pagfl, toJson } from "../../../mod.ts";
import { samplePanel } from "../../lib/report/sample.ts";
import { panelOf } from "../../support/data.ts";
import { assertClose, left, right } from "../../support/results.ts";

Deno.test("the fusion path is the fit at each of its penalties, in the reported units", () => {
  const data = samplePanel(), lambda = [0, 0.05, 0.5, 50];
  for (const effects of ["individual", "none"]) {
    const options = { effects, scale: "pooled", minGroupShare: 0 };
    const { fusionPath: path } = right(pagfl({ ...options, lambda })(data));
    assertEquals(path.lambdas, lambda);
    lambda.forEach((one, l) => {
      const alone = right(pagfl({ ...options, lambda: one })(data));
      assertEquals(alone.fusionPath, undefined);
      assertClose(
        path.values.map((lines) => lines.map((line) => line[l])),
        path.terms.map((j) => path.units.map((i) => alone.unitCoefficients[i][j])),
        // The path is solved loosely, but its two ends have closed forms.
        l === 0 || l === 3 ? 1e-12 : 5e-3,
      );
    });
  }
});

Deno.test("a large fusion path is sampled whatever the labels, through the chosen penalty", () => {
  const lambda = Array.from({ length: 60 }, (_, l) => 1.2 ** l / 1000);
  const [one, other] = [(i) => i, (i) => 999 - i].map((label) => {
    const rows = Array.from({ length: 130 * 8 }, (_, r) => {
      const i = r >> 3, x = Math.sin(r * r);
      return { id: label(i), t: r % 8, x, y: (i % 2) * x + Math.cos(3 * r * r) / 9 };
    });
    const data = panelOf(rows, "y ~ x");
    const fit = right(pagfl({ lambda })(data)), { lambdas, units } = fit.fusionPath;
    assert(lambdas.length <= 40 && lambdas.includes(fit.lambda));
    return units.map((i) => label(Number(fit.units[i]))).sort((a, b) => a - b);
  });
  assertEquals(one.length, 100);
  assertEquals(one, other);
});

Deno.test("a saved fusion path that contradicts the fit is refused", () => {
  const saved = JSON.parse(toJson(right(pagfl({})(samplePanel()))));
  const damaged = (part) =>
    fromJson(JSON.stringify({ ...saved, fusionPath: { ...saved.fusionPath, ...part } }));
  left(damaged({ units: [30] }), "fusionPath.units[0]");
  left(damaged({ lambdas: [1] }), "fusionPath.values[0][0]");
});
