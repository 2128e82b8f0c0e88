import { assertEquals } from "@std/assert";
import { fromJson, grouped, pagfl, pooled, toJson, unitwise } from "../../../mod.ts";
import { left, right } from "../../support/results.ts";
import { samplePanel, unitSlopes } from "./sample.ts";

const data = samplePanel(), fit = right(pagfl({})(data));

Deno.test("every method's fit opens exactly as it was saved", () => {
  const gmm = samplePanel("endogenous_30x41.csv", "y ~ x1 + x2 | diff(z1) + diff(z2) + diff(x2)");
  const fits = [
    pagfl({ lambda: 1 })(gmm),
    pagfl({ common: "x2" })(data),
    grouped({ groups: "true_group", effects: "twoways" })(samplePanel("unbalanced_60x40.csv")),
    pooled({ effects: "none", vcov: "driscoll-kraay" })(data),
    unitwise({ biasCorrection: "jackknife" })(data),
  ].map(right);
  for (const saved of [fit, ...fits, unitSlopes(["__proto__", '"\n', "\ud800"], 1e-9)]) {
    assertEquals(right(fromJson(toJson(saved))), saved);
    assertEquals(right(fromJson(JSON.parse(toJson(saved)))), saved);
  }
});

Deno.test("negative zero, infinite criteria, unknown keys and a byte-order mark survive", () => {
  const odd = { ...structuredClone(fit), comment: { by: "me" } };
  odd.rows.residual[3] = -0;
  odd.selection.path[odd.selection.chosen].criteria.bic = -Infinity;
  assertEquals(right(fromJson(`\uFEFF${toJson(odd)}`)), odd);
});

Deno.test("the main results come first and the rows last", () => {
  const keys = Object.keys(JSON.parse(toJson(fit)));
  assertEquals(keys.slice(0, 5), ["format", "method", "units", "membership", "nGroups"]);
  assertEquals(keys.at(-1), "rows");
});

Deno.test("what is not a saved fit, or is a newer one, is refused as such", () => {
  left(fromJson(toJson(fit).slice(0, 500)), "not JSON");
  left(fromJson(""), "not JSON");
  for (const other of ["null", "[1]", "{}", undefined]) left(fromJson(other), "not a saved fit");
  left(fromJson({ format: 2 }), "format 2", "newer release");
});

Deno.test("damage is reported with its path", () => {
  const cases = [
    [(f) => f.format = "1", 'format must be 1, but is "1"'],
    [(f) => delete f.ssr, "ssr is missing"],
    [(f) => delete f.rows.fitted, "rows.fitted is missing"],
    [(f) => f.coefficients[1][0] = null, "coefficients[1][0] must be a finite number, but is null"],
    [(f) => f.unitEffects[2] = "x", "unitEffects[2] must be a finite number"],
    [(f) => f.selection.path[0].converged = 1, "selection.path[0].converged must be true or false"],
    [(f) => f.confidenceIntervals[0][1].reverse(), "confidenceIntervals[0][1] must be a pair"],
    [(f) => f.vcov = "hc9", 'vcov must be "cluster"'],
    [(f) => f.membership.pop(), "membership has 29 entries, but the fit has 30 units"],
    [
      (f) => f.covariances[1][0].push(1),
      "covariances[1][0] has 3 entries, but the fit has 2 terms",
    ],
    [(f) => f.sandwiches[0].white.pop(), "sandwiches[0].white has 1 entry"],
    [(f) => f.rows.residual.pop(), "rows.residual has 599 entries"],
    [(f) => f.membership[4] = 0, "membership[4] must be a whole number"],
    [(f) => f.membership[4] = f.nGroups + 1, "membership[4] is"],
    [(f) => f.membership[0] = 2, "groupSizes[0] is"],
    [(f) => f.units[1] = f.units[0], 'units[1] repeats "1"'],
    [(f) => f.rows.period[7] = 20, "rows.period[7] is 20, but the fit has 20 periods"],
    [(f) => f.selection.picks.aic = f.selection.path.length, "selection.picks.aic is"],
  ];
  for (const [damage, message] of cases) {
    const saved = JSON.parse(toJson(fit));
    damage(saved);
    assertEquals(left(fromJson(saved), message)._tag, "data");
  }
});
