import { assertEquals } from "@std/assert";
import { attempt } from "../../../lib/core/error.ts";
import { newRows } from "../../../lib/panel/panel.ts";
import { findTerms } from "../../../lib/transform/terms.ts";
import { pooled } from "../../../mod.ts";
import { assertClose, assertNote, left, right } from "../../support/results.ts";
import { build, contents, small } from "./support.ts";

const data = { ...small, g: ["n", "s", "e", "s", "n", "e"], k: ["10", "2", "2.0", 10, 2, "02"] };
const termsOf = (formula: string, more = {}) => right(build(formula, data, more)).terms;

Deno.test("every spelling of a factor gives the same dummies", () => {
  for (const term of ["factor(g)", "C(g)", "i.g", "g", ". - x - w - k"]) {
    const built = right(build(`y ~ ${term}`, data));
    assertEquals(built.terms, ["g[n]", "g[s]"]);
    assertEquals(contents(built).x, [[1, 0, 0, 0, 1, 0], [0, 1, 0, 1, 0, 0]]);
    assertNote(built, 'reference level of g is "e"');
  }
  assertNote(right(build("y ~ g", data)), '"g" as categorical');
  assertEquals(termsOf("y ~ factor(k)"), ["k[10]"]);
  assertEquals(termsOf("y ~ factor(k, ref = 10) + factor(g, 'n')"), ["k[2]", "g[e]", "g[s]"]);
  assertEquals(right(build("y ~ i.x", { ...small, "i.x": small.x })).terms, ["i.x"]);
  const t = ["2001m9", "2001m10", "2001m11", "2001m9", "2001m10", "2001m11"];
  assertEquals(right(build("y ~ i.t", { ...small, t })).terms, ["t[2001m10]", "t[2001m11]"]);
});

Deno.test("levels come from the rows that are kept, through lags", () => {
  assertEquals(termsOf("y ~ g", { where: "t < 3" }), ["g[s]"]);
  for (const term of ["lag(g)", "factor(lag(g))", "lag(i.g, 1)"]) {
    const built = right(build(`y ~ ${term}`, data));
    assertEquals([built.terms, contents(built).x], [["lag(g[s])"], [[0, 1, 1, 0]]]);
  }
  assertEquals(contents(right(build("y ~ diff(g)", data))).x, [[-1, 0, 1, -1], [1, -1, -1, 0]]);
  assertNote(right(build("y ~ g", { ...data, g: data.g.with(0, "") })), 'missing value in "g"');
});

Deno.test("a factor loses its reference only where the model spans the rest of its term", () => {
  assertEquals(termsOf("y ~ x + g:x"), ["x", "g[n]:x", "g[s]:x"]);
  assertEquals(termsOf("y ~ g:x"), ["g[e]:x", "g[n]:x", "g[s]:x"]);
  assertEquals(termsOf("y ~ g + i.k - 1"), ["g[e]", "g[n]", "g[s]", "k[10]"]);
  assertEquals(termsOf("y ~ g:i.k"), ["g[n]:k[2]", "g[n]:k[10]", "g[s]:k[2]", "g[s]:k[10]"]);
  assertEquals(right(build("y ~ x + w | g", data)).instruments, ["g[n]", "g[s]"]);
  assertEquals(contents(right(build("y ~ x + g:x", data))).x[1], [3, 0, 0, 0, 7, 0]);
});

Deno.test("the coefficients of dummies are differences of means", () => {
  const fit = right(pooled({ effects: "none", vcov: "classical" })(right(build("y ~ g", data))));
  assertClose(fit.coefficients[0], [18, 8.5 - 18, 5 - 18], 1e-10);
});

Deno.test("factors that cannot be used are refused", () => {
  left(build("y ~ x", { ...small, x: ["low", 2, 3, 4, 5, 6] }), '"low"', "row 1");
  left(build("g ~ x", data), "must hold finite numbers");
  left(build("y ~ log(g)", data), "must hold finite numbers");
  left(build("y ~ g", data, { where: "t == 3" }), "1 level", '"e"');
  left(build("y ~ factor(g, ref = 'e')", data, { where: "t < 3" }), 'reference "e"');
  const rows = Array.from({ length: 201 }, (_, id) => ({ id, t: 1, y: 1, a: id % 40, b: id % 41 }));
  left(build("y ~ i.id", rows), "201 levels", "2 to 200");
  left(build("y ~ i.a:i.b", rows), "1,640 terms");
});

Deno.test("an option may name a whole factor, or one dummy", () => {
  const terms = ["x", "g[n]", 'g["a]b"]', "g[n]:x", "lag(g[s])", "h [usd]"];
  const find = (name: string) => attempt(() => findTerms("common", [name], terms));
  for (const name of ["g", "factor(g)", "i.g", "C(g, ref = 'e')"]) {
    assertEquals(right(find(name)), terms.slice(1, 3));
  }
  assertEquals(right(find("g[n]")), ["g[n]"]);
  assertEquals(right(find("factor(g) : x")), ["g[n]:x"]);
  assertEquals(right(find("factor(lag(g, 1))")), ["lag(g[s])"]);
  left(find("h"), "not a regressor");
});

Deno.test("new rows get the model's dummies, with one unit and no outcome", () => {
  const options = { formula: "y ~ x + g + g:x", unit: "id", time: "t" };
  const { levels, terms } = right(build(options.formula, data));
  const rows = (...g: string[]) => g.map((g, t) => ({ id: "c", t, x: 3, g }));
  const built = right(newRows(options, levels)(rows("s", "e")));
  assertEquals([built.terms, contents(built).x], [terms, [[3, 3], [0, 0], [1, 0], [0, 0], [3, 0]]]);
  const partly = rows("s", "e").map((row, r) => ({ ...row, y: [5, null][r] }));
  assertEquals([[...built.y], [...right(newRows(options, levels)(partly)).y]], [[NaN, NaN], [
    5,
    NaN,
  ]]);
  left(newRows(options, levels)(rows("w")), '"w"', "no coefficient");
});

Deno.test("value labels name levels, and a filter takes the label or the number", () => {
  const columns: Record<string, unknown[]> = { ...small, r: [2, 1, 3, 1, 2, 3] };
  const table = {
    names: Object.keys(columns),
    length: 6,
    column: (name: string) => columns[name],
    locate: String,
    valueLabels: (name: string) => name === "r" ? new Map([[1, "West"], [2, "East"]]) : undefined,
  };
  assertEquals(right(build("y ~ i.r", table)).terms, ["r[East]", "r[3]"]);
  assertEquals(right(build("y ~ 1", table, { unit: "r", time: "y" })).units, ["3", "East", "West"]);
  for (const level of ["2", "'East'"]) {
    assertEquals(right(build(`y ~ C(r, ${level})`, table)).terms, ["r[West]", "r[3]"]);
    assertEquals([...right(build("y ~ x", table, { where: `r == ${level}` })).y], [1, 16]);
  }
});
