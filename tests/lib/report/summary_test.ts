import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { grouped, pagfl, pooled, summary } from "../../../mod.ts";
import { right } from "../../support/results.ts";
import { samplePanel, unitSlopes } from "./sample.ts";

const fit = right(pagfl({})(samplePanel()));

function narrow(text) {
  for (const line of text.split("\n")) assert(line.length <= 100 && !line.endsWith(" "), line);
  return text;
}

/** The printed cells of each row for `term`. */
function cells(text, term) {
  return text.split("\n").map((line) => line.trim().split(/ +/))
    .filter((row) => row[0] === term).map((row) => row.slice(1));
}

Deno.test("the table holds each group's numbers in the right columns", () => {
  const text = narrow(summary(fit));
  fit.terms.forEach((term, j) => {
    const rows = cells(text, term);
    assertEquals(rows.length, fit.nGroups);
    rows.forEach(([estimate, error, t, p, low, high], g) => {
      assertAlmostEquals(Number(estimate), fit.coefficients[g][j], 5e-5);
      assertAlmostEquals(Number(error), fit.standardErrors[g][j], 5e-5);
      assertAlmostEquals(Number(t), fit.statistics[g][j], 5e-3);
      assertAlmostEquals(Number(p.replace("<", "")), fit.pValues[g][j], 1e-3);
      assertAlmostEquals(Number(low), fit.confidenceIntervals[g][j][0], 5e-5);
      assertAlmostEquals(Number(high), fit.confidenceIntervals[g][j][1], 5e-5);
    });
  });
});

Deno.test("every unit is listed under its own group", () => {
  const lists = [...summary(fit).matchAll(/Members: ([\d,\s]+)/g)].map((m) => m[1].match(/\d+/g));
  assertEquals(
    fit.units.map((unit) => 1 + lists.findIndex((list) => list.includes(unit))),
    fit.membership,
  );
});

Deno.test("the heading gives the sample, the rule used, every rule's pick and the gap", () => {
  const text = summary(fit);
  assertStringIncludes(text, "600 observations, 30 units (id), 20 periods (t 1 to 20)\n");
  assertStringIncludes(text, `chosen by ${fit.selection.criterion} among`);
  for (const [rule, pick] of Object.entries(fit.selection.picks)) {
    assertMatch(text, new RegExp(`\\b${rule}\\b.*: ${fit.selection.path[pick].nGroups} group`));
  }
  assertMatch(summary({ ...fit, common: ["x2"] }), /Common +x2 /);
  assertMatch(text, /converged, objective .* duality gap/);
  assertMatch(summary({ ...fit, converged: false, dualityGap: null }), /NOT CONVERGE.*no certif/);
});

Deno.test("one group has no penalty or members, and an unbalanced sample says so", () => {
  const text = narrow(summary(right(pooled({})(samplePanel("unbalanced_60x40.csv")))));
  assertMatch(text, /unbalanced/);
  assert(!/Penalty|Members|Solver/.test(text), text);
});

Deno.test("GMM shows each group's label and Hansen test", () => {
  const data = samplePanel("endogenous_30x41.csv", "y ~ x1 + x2 | diff(z1) + diff(z2) + diff(x2)");
  const gmm = right(grouped({ groups: "true_group" })(data));
  const hansen = [{ statistic: 2.5, df: 1, pValue: 0.1138 }, null, null];
  const text = narrow(summary({ ...gmm, hansen, groupLabels: ["north", "south", "west"] }));
  assertStringIncludes(text, "GMM on first differences, 3 instruments");
  assertMatch(text, /Group 1 \(north\)[^G]*Hansen J: 2.50 on 1 degree of freedom, p-value 0.114/);
  assertMatch(text, /Group 2 \(south\)[^G]*Hansen J: none/);
});

Deno.test("coefficients of any size keep their digits", () => {
  for (const slope of [1e-9, -2e-4, 0.003, 4e4, -1e9]) {
    const scaled = unitSlopes(["a", "b"], slope);
    const [estimate, error] = cells(narrow(summary(scaled)), "x")[0];
    assertAlmostEquals(Number(estimate) / scaled.coefficients[0][0], 1, 5e-3);
    assertAlmostEquals(Number(error) / scaled.standardErrors[0][0], 1, 5e-2);
  }
});

Deno.test("a thousand groups take one screen or two", () => {
  const many = unitSlopes(Array.from({ length: 1000 }, (_, i) => `u${i}`));
  const text = narrow(summary(many)), slopes = many.coefficients.flat();
  assert(text.split("\n").length < 60, text);
  const [least, , , , most] = cells(text, "x")[0].map(Number);
  assertAlmostEquals(least, Math.min(...slopes), 5e-5);
  assertAlmostEquals(most, Math.max(...slopes), 5e-5);
});

Deno.test("long member lists are cut and counted", () => {
  const units = Array.from({ length: 100 }, (_, i) => `u${i}`);
  const text = summary({ ...fit, units, membership: units.map(() => 1) });
  assertMatch(text, /u39,\s+and 60 others/);
});

Deno.test("labels cannot move the cursor, forge a line or widen the table", () => {
  const term = `a${"very ".repeat(30)}long\u0007`;
  const odd = unitSlopes(["\u001b[2Jx", "a\nGroup 9", "b, c\u202e", "w".repeat(500)], 1, term);
  const text = narrow(
    summary({ ...odd, notes: [`${"n".repeat(300)} \r${"word ".repeat(60)}end`] }),
  );
  assert(!/[\p{Cc}\u202e]/u.test(text.replaceAll("\n", "")) && !/^Group 9/m.test(text), text);
  assertStringIncludes(text, "\\u001b[2Jx");
  assertStringIncludes(text, '"b, c\\u202e"');
  assertMatch(text, /word end$/);
});
