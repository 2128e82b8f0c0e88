import { assertAlmostEquals, assertEquals } from "@std/assert";
import { fitted, pooled, residuals, unitEffects } from "../../../mod.ts";
import { panelOf } from "../../support/data.ts";
import { right } from "../../support/results.ts";

// Out of order and unbalanced, so that a row's position says nothing of its unit or period.
const rows = [["b", 2003], ["a", 2001], ["c", 2002], ["b", 2001], ["a", 2003], ["c", 2003], [
  "a",
  2002,
]].map(([id, t], r) => ({ id, t, x: Math.sin(r), y: r * r }));
const data = panelOf(rows, "y ~ x");

Deno.test("keyed rows join back to the data that they came from", () => {
  const fit = right(pooled({})(data)), slope = fit.coefficients[0][0];
  const hats = right(fitted(fit)),
    errors = right(residuals(fit)),
    effects = right(unitEffects(fit));
  assertEquals([hats.length, errors.length, effects.length], [7, 7, 3]);
  for (const { id, t, x, y } of rows) {
    const at = (values) => values.find(({ unit, time = t }) => unit === id && time === t).value;
    assertAlmostEquals(at(hats), at(effects) + slope * x, 1e-10);
    assertAlmostEquals(at(hats) + at(errors), y, 1e-10);
  }
});

Deno.test("a model without unit effects has none to list", () => {
  assertEquals(right(unitEffects(right(pooled({ effects: "none" })(data)))), []);
});
