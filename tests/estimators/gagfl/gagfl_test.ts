import { assert, assertEquals } from "@std/assert";
import { listOf } from "../../../lib/core/options.ts";
import { type Fit, fromJson, gagfl, type GagflOptions, parallel, toJson } from "../../../mod.ts";
import { fitRows, panelOf, type Row } from "../../support/data.ts";
import { clusteredError, denseRegression } from "../../support/dense.ts";
import { assertClose, assertNote, left, right } from "../../support/results.ts";
import { joinSuite } from "../suite.ts";
import { breaking, equations, VARIANTS } from "./support.ts";

const TRUE_BREAKS = [[2004], [2003, 2007], []];

const fitted = (rows: Row[], options: GagflOptions = {}, formula?: string) =>
  fitRows(rows, gagfl({ groups: 3, starts: 10, ...options }), formula);

joinSuite({
  name: "gagfl",
  estimator: gagfl,
  options: { groups: [1, 2, 3, 4], starts: 5 },
  rows: breaking().map((row) => ({ ...row, t: row.t - 2000 })),
  unitwise: false,
  starved: { groups: 3, starts: 1, maxIterations: 1 },
});

/** The regression on a dummy for every group, regime and term of a fit. */
function withDummies(rows: Row[], fit: Fit, options: GagflOptions) {
  const named = (option: "unpenalized" | "constant" | "common", term: string) =>
    listOf(options[option] ?? []).includes(term);
  const key = (g: number, t: number, term: string) =>
    named("common", term)
      ? term
      : `${term} ${g} ${
        named("constant", term)
          ? 0
          : named("unpenalized", term) || term === "effect"
          ? t
          : fit.breaks![g].filter((date) => +date <= t).length
      }`;
  const groupOf = (row: Row) => fit.membership[fit.units.indexOf(String(row.id))] - 1;
  const all = equations(rows, fit.effects !== "none"), columns = new Map<string, number[]>();
  all.forEach((parts, r) => {
    for (const [row, sign] of parts) {
      const effect = fit.effects === "twoways" && row.t > 2001 ? ["effect"] : [];
      for (const term of [...fit.terms, ...effect]) {
        const name = key(groupOf(row), row.t, term);
        if (!columns.has(name)) columns.set(name, all.map(() => 0));
        columns.get(name)![r] += sign * (row[term] ?? 1);
      }
    }
  });
  const y = all.map((parts) => parts.reduce((sum, [row, sign]) => sum + sign * row.y, 0));
  return {
    ...denseRegression(y, [...columns.values()]),
    y,
    units: all.map(([[row]]) => row.id),
    groups: all.map(([[row]]) => groupOf(row)),
    place: (g: number, t: number, term: string) => [...columns.keys()].indexOf(key(g, t, term)),
  };
}

for (const options of VARIANTS) {
  Deno.test(`gagfl equals a regression on dummies: ${JSON.stringify(options)}`, () => {
    const rows = breaking({ holes: 0.08, effects: options.effects ? 2 : 0 });
    const fit = right(fitted(rows, { ...options, smallSample: false }));
    const white = right(fitted(rows, { ...options, smallSample: false, vcov: "white" }));
    const { coefficients, weights, residuals, y, units, place } = withDummies(rows, fit, options);
    const over = <A>(value: (k: number) => A) =>
      [0, 1, 2].map((g) =>
        fit.times.map((t) => fit.terms.map((term) => value(place(g, +t, term))))
      );
    assert(fit.converged && fit.breaks!.flat().length > 0);
    assertClose(fit.paths!, over((k) => coefficients[k]), 1e-9);
    assertClose(fit.pathErrors!, over((k) => clusteredError(weights[k], residuals, units)), 1e-9);
    assertClose(
      white.pathErrors!,
      over((k) => clusteredError(weights[k], residuals, [...units.keys()])),
      1e-9,
    );
    assertClose(fit.rows.residual, residuals, 1e-9);
    assertClose(fit.rows.fitted, y.map((value, r) => value - residuals[r]), 1e-9);
    assertEquals(fit.nParameters, coefficients.length + (options.effects ? 36 : 0));
    fit.groupEffects?.forEach((path, g) =>
      assertClose(
        path as number[],
        fit.times.map((t) => coefficients[place(g, +t, "effect")] ?? 0),
        1e-9,
      )
    );
    assertEquals(right(fromJson(toJson(fit))), fit);
  });
}

Deno.test("gagfl's classical errors and small-sample factors are each group's own", () => {
  const rows = breaking({ holes: 0.1 }), fit = right(fitted(rows));
  const { weights, residuals, groups, units, place } = withDummies(rows, fit, {});
  const own = residuals.filter((_, r) => groups[r] === 0), n = own.length;
  const k = 3 * (fit.breaks![0].length + 1), w = weights[place(0, 2008, "x1")];
  assertClose(
    right(fitted(rows, { vcov: "classical" })).pathErrors![0][7][1],
    Math.hypot(...own) / Math.sqrt(n - k) * Math.hypot(...w),
    1e-10,
  );
  assertClose(
    fit.pathErrors![0][7][1],
    clusteredError(w, residuals, units) * Math.sqrt(12 / 11 * (n - 1) / (n - k)),
    1e-10,
  );
});

Deno.test("gagfl finds the groups, their number and their breaks", () => {
  for (const effects of ["none", "individual", "twoways"] as const) {
    const rows = breaking({ n: 60, effects: effects === "none" ? 0 : 3 });
    const fit = right(fitRows(rows, gagfl({ effects, starts: 20 })));
    assertEquals(fit.membership, fit.units.map((id) => (+id - 1) % 3 + 1));
    assertEquals(fit.breaks, TRUE_BREAKS);
    assertEquals(fit.terms.includes("(Intercept)"), effects === "none");
    const { path, chosen } = fit.selection!, n = fit.nObservations;
    const pooled = right(fitted(rows, { effects, groups: 1 })).ssr / n;
    const counted = fit.nParameters + (effects === "none" ? 60 : 0);
    assertClose(path[chosen].criteria!.paper, (fit.ssr + pooled * counted * Math.log(n)) / n, 1e-9);
  }
});

Deno.test("gagfl recovers exact data, unit effects included", () => {
  const rows = breaking({ noise: 0 }).map((row) => ({ ...row, y: row.y + row.id }));
  const fit = right(fitted(rows, { effects: "individual", groups: [2, 3, 4] }));
  assertEquals(fit.breaks, TRUE_BREAKS);
  assertClose(fit.unitEffects!, fit.units.map((id) => 1 + +id), 1e-9);
});

Deno.test("gagfl's breaks do not depend on origins or scales, and its paths follow them", () => {
  const rows = breaking({ noise: 1.5 });
  const moved = rows.map((row) => ({ ...row, y: 1e4 * row.y - 7e6, x1: 1e3 + row.x1 / 100 }));
  for (const options of [{}, { effects: "twoways" }, { unpenalized: "(Intercept)" }] as const) {
    const fit = right(fitted(rows, options)), other = right(fitted(moved, options));
    assertEquals([other.membership, other.breaks], [fit.membership, fit.breaks]);
    const slopes = ({ paths, terms }: Fit, by: number) =>
      paths!.flat().map((period) => period[terms.indexOf("x1")] / by);
    assertClose(slopes(other, 1e6), slopes(fit, 1), 1e-7);
  }
});

Deno.test("gagfl's lambda and rho set the number of breaks", () => {
  const rows = breaking(), breaks = (options: GagflOptions) => right(fitted(rows, options)).breaks!;
  assertEquals(breaks({ lambda: 0 }).flat().length, 3 * 7);
  assertEquals(breaks({ lambda: 1e6 }).flat(), []);
  assertEquals(breaks({ lambda: [0, 0.01, 1e6] }), TRUE_BREAKS);
  assertEquals(breaks({ rho: 1e6 }).flat(), []);
  assertEquals(breaks({ rho: 0 }).flat().length, 3 * 7);
  const fit = right(fitted(rows)),
    again = right(fitted(rows, { lambda: fit.lambda!, scale: "pooled" }));
  assertEquals(again.breaks, fit.breaks);
  assertClose(again.objective, fit.objective, 1e-10);
});

Deno.test("gagfl notes the periods in which a group has too few units", () => {
  const rows = breaking().filter(({ id, t, group }) =>
    !(group === 0 && t === 2006 && id > 4) && !(group === 2 && t === 2005)
  );
  for (const options of VARIANTS) {
    const fit = right(fitted(rows, options));
    assertNote(fit, "too few units", "group 3 (t 2005)");
    assertEquals(right(fromJson(toJson(fit))), fit);
    if (options.effects !== "twoways") continue;
    assertNote(fit, "restart at zero");
    assertEquals([fit.groupEffects![2].slice(4, 6), fit.unitEffects], [[null, 0], null]);
  }
  const fit = right(fitted(rows));
  assertNote(fit, "group 1 (t 2006)");
  assertEquals(fit.breaks, TRUE_BREAKS);
});

Deno.test("gagfl gives outliers no group that fits them exactly", () => {
  const rows = breaking().map((row) => ({
    ...row,
    y: row.y + (row.id < 3 ? 50 * Math.sin(row.t * row.id) : 0),
  }));
  const fit = right(fitted(rows, { groups: 4, minGroupShare: 0 }));
  assert(Math.min(...fit.groupSizes) > fit.terms.length);
});

Deno.test("gagfl says what first differences leave out", () => {
  const rows = breaking().filter(({ id, t }) => id === 36 ? t % 2 === 0 : id !== 7 || t !== 2004);
  const fit = right(fitted(rows, { effects: "individual" }));
  assertNote(fit, "Dropped 1 unit", '"36"');
  assertNote(fit, "1 gap");
  assertEquals(fit.nObservations, 35 * 7 - 2);
});

Deno.test("gagfl names what it cannot fit", () => {
  const rows = breaking();
  left(fitted(rows, {}, "y ~ x1 | diff(x2)"), "no instruments");
  left(fitted(rows, { constant: "xx1" }), "constant", '"x1"');
  left(fitted(rows, { constant: "x1", unpenalized: "x1" }), "both name");
  left(fitted(rows, { effects: "individual", unpenalized: "(Intercept)" }), "twoways");
  left(fitted(rows, { groups: 10 }), "10 groups of at least 4");
  left(fitted(rows, { effects: "twoways" }, "y ~ 1"), "no regressor");
  left(fitted(rows.map((row) => ({ ...row, y: 0.1 }))), "never changes");
  const alternate = rows.map((row) => ({ ...row, t: 2 * row.t + row.id % 2 }));
  left(fitted(alternate, { effects: "individual" }), "consecutive");
  const trending = rows.map((row) => ({ ...row, x2: Math.sin(row.t) }));
  left(fitted(trending), '"x2"', "same for all units");
  right(fitted(trending, { constant: ["(Intercept)", "x2"] }));
});

Deno.test("gagfl gives the same bits on threads", async () => {
  const data = panelOf(breaking()), step = gagfl({ groups: [2, 3], starts: 8 });
  assertEquals(right(await parallel(step, { threads: 2 })(data)()), right(step(data)));
});
