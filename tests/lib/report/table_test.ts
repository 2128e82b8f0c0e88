import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import * as L from "../../../mod.ts";
import { left, right } from "../../support/results.ts";
import { AWKWARD, awkwardFit, example, KINDS } from "./every_fit.ts";
import { unitSlopes } from "./sample.ts";

const fitOf = (kind) => example(kind).fit;
const write = (fits, options = {}) => right(L.regressionTable(options)(fits));

/** The cells of CSV text, by the rules of RFC 4180. */
function cellsOf(csv: string): string[][] {
  const lines = [[]];
  for (
    const [, quoted, bare, end] of `${csv}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^,\n]*))([,\n])/gy)
  ) {
    lines.at(-1).push(bare ?? quoted.replaceAll('""', '"'));
    if (end === "\n") lines.push([]);
  }
  return lines.slice(0, -1);
}

const rowIn = (fits, label, options = {}) =>
  cellsOf(write(fits, { ...options, format: "csv" })).find((line) => line[0] === label).slice(1);

Deno.test("fits stand side by side, each with its own terms, errors and counts", () => {
  const fits = [fitOf("bootstrap"), fitOf("dynamic")], [first, second] = fits;
  const column = (grid, j) => grid.map((row) => row[j].toFixed(3).replace("-0.000", "0.000"));
  assertEquals(rowIn(fits, "", { names: ["A", "B"] }), [..."AAABBB"]);
  assertEquals(rowIn(fits, "x1"), [
    ...column(first.coefficients, 0),
    ...column(second.coefficients, 1),
  ]);
  assertEquals(rowIn(fits, "lag(y)"), ["", "", "", ...column(second.coefficients, 0)]);
  assertEquals(rowIn(fits, "Observations"), ["72", "72", "72", "66", "66", "66"]);
  assertEquals(rowIn(first, "x1 (standard error)"), column(first.bootstrap.standardErrors, 0));
  assertEquals(
    rowIn(first, "x1 (standard error)", { errors: "vcov" }),
    column(first.standardErrors, 0),
  );
  assertMatch(write(fits), /Standard errors +bootstrap, 20 draws +clustered by id/);
});

Deno.test("stars follow the p-values, and are off by default", () => {
  const fit = { ...fitOf("gmm"), pValues: [[0.0099, 0.1], [0.01, null], [0.05, 0.5]] };
  assertEquals(rowIn(fit, "x1 (stars)", { stars: true }), ["***", "**", "*"]);
  assertEquals(rowIn(fit, "x2 (stars)", { stars: true }), ["", "", ""]);
  assert(!write(fit).includes("*"));
});

Deno.test("regimes are columns, and a smooth path's mean is labelled", () => {
  const fit = fitOf("gagfl"), smooth = fitOf("smooth");
  const firsts = fit.breaks.flatMap((dates, k) => [1, ...dates].map((date) => [k, date - 1]));
  assert(firsts.length > fit.nGroups);
  assertEquals(rowIn(fit, "x1"), firsts.map(([k, t]) => fit.paths[k][t][1].toFixed(3)));
  assertEquals(
    rowIn(fit, "x1 (standard error)"),
    firsts.map(([k, t]) => fit.pathErrors[k][t][1].toFixed(3)),
  );
  const j = smooth.terms.indexOf("x1");
  assertEquals(rowIn(smooth, "x1 (mean)"), smooth.coefficients.map((row) => row[j].toFixed(3)));
  assertEquals(rowIn(smooth, "x2").length, 3);
});

Deno.test("tiny and huge numbers keep their digits, and no error rounds to zero", () => {
  for (const slope of [1e-30, 3e-6, -2e-4, 0.02, 5e4, -1e40]) {
    const fit = unitSlopes(["a", "b"], slope);
    rowIn(fit, "x").forEach((text, k) =>
      assertAlmostEquals(text / fit.coefficients[k][0], 1, 0.05)
    );
    assert(rowIn(fit, "x (standard error)").every((text) => text > 0 && text.length < 12));
  }
});

Deno.test("ten groups continue beneath, and every kind of fit has a table", () => {
  const text = write(unitSlopes([..."abcdefghij"]));
  assertEquals(text.match(/^Units( +1){5}$/gm).length, 2);
  for (const kind of KINDS) assert(!/NaN|undefined/.test(write(fitOf(kind))), kind);
});

Deno.test("bad arguments are errors", () => {
  const fit = fitOf("gmm");
  left(L.regressionTable({})([]), "empty list");
  left(L.regressionTable({})([fit, L.E.right(fit)]), "an Either");
  left(L.regressionTable({ names: ["a"] })([fit, fit]), "1 name for 2 fits");
  left(L.regressionTable({ errors: "bootstrap" })(fit), "no bootstrap");
  left(L.regressionTable({ format: "latx" })(fit), 'Did you mean "latex"');
  left(L.toCsv([{ a: NaN }]), '"a" in row 1 is NaN');
  left(L.toCsv("rows"), "list of row objects");
});

Deno.test("tidy rows have a period only where the coefficient changes", () => {
  const fit = fitOf("smooth"),
    rows = right(L.coefficientRows({})(fit)),
    j = fit.terms.indexOf("x1");
  assertEquals(rows.filter(({ term }) => term === "x2").map(({ time }) => time), [
    null,
    null,
    null,
  ]);
  const path = rows.filter(({ term, group }) => term === "x1" && group === 2);
  assertEquals(
    path.map((
      { time, estimate, standardError, low, high },
    ) => [time, estimate, standardError, [low, high]]),
    fit.times.map((
      time,
      t,
    ) => [time, fit.paths[1][t][j], fit.pathErrors[1][t][j], fit.pathIntervals[1][t][j]]),
  );
  for (const row of right(L.coefficientRows({})(fitOf("gagfl")))) {
    assertEquals(row.pValue < 0.05, row.low * row.high > 0);
  }
  const resampled = fitOf("bootstrap");
  assertEquals(right(L.membershipRows(resampled))[4], {
    unit: "5",
    group: 2,
    membershipSet: resampled.membershipSets[4],
    stability: resampled.bootstrap.stability[4],
  });
});

Deno.test("labels stay text in CSV, and negative numbers stay numbers", () => {
  const fit = awkwardFit(), members = right(L.toCsv(right(L.membershipRows(fit))));
  assertEquals(
    cellsOf(members).slice(1, 11).map(([unit]) => unit),
    AWKWARD.map((label) => /^[=@]/.test(label) ? `'${label}` : label),
  );
  const all = [
    members,
    write(fit, { format: "csv", stars: true }),
    right(L.toCsv(right(L.coefficientRows({})(fit)))),
  ];
  for (const lines of all.map(cellsOf)) {
    assert(lines.every((line) => line.length === lines[0].length));
    assertEquals(lines.flat().filter((cell) => /^\s*[=+@-]/.test(cell) && !(cell < 0)), []);
  }
  const row = JSON.parse('{"__proto__": " =1", "=a": -1e-9, "b": "-1+1", "c": "x;=1"}');
  assertEquals(right(L.toCsv([row, {}])), `__proto__,'=a,b,c\n' =1,-1e-9,'-1+1,"x;=1"\n,,,`);
});

Deno.test("labels stay text in Markdown and JSON", () => {
  for (const fit of [awkwardFit(), unitSlopes(AWKWARD)]) {
    const text = write(fit, { format: "markdown" }), lines = text.split("\n\n")[0].split("\n");
    const bare = lines.map((line) => line.replace(/\\./g, ""));
    assertEquals(new Set(bare.map((line) => line.split("|").length)).size, 1);
    assertEquals(bare.join("").match(/[<>*_`[\]$~]/g), null);
    for (const part of ["&lt;script&gt;", "a\\|b", "\\_\\_proto\\_\\_"]) {
      assertStringIncludes(text, part);
    }
    assertEquals(right(L.fromJson(L.toJson(fit))), fit);
  }
});

function hasLatex(): boolean {
  try {
    return [["pdflatex", "--version"], ["kpsewhich", "booktabs.sty"]].every(([program, ...args]) =>
      new Deno.Command(program, { args }).outputSync().success
    );
  } catch {
    return false;
  }
}

Deno.test("the LaTeX compiles, whatever the labels", { ignore: !hasLatex() }, () => {
  const alphabets = Array.from({ length: 0x220 }, (_, c) => String.fromCodePoint(c)).join("");
  const tables = [
    awkwardFit(),
    unitSlopes(AWKWARD, -1e-9),
    { ...fitOf("probit"), groupLabels: [`${alphabets}–—‘’“”😀\ud800`] },
    [fitOf("gagflTwoways"), fitOf("smooth"), fitOf("gmm")],
  ].map((fits) => write(fits, { format: "latex", stars: true }));
  assertStringIncludes(tables[0], "a\\_b \\& 5\\%");
  const cwd = Deno.makeTempDirSync();
  try {
    Deno.writeTextFileSync(
      `${cwd}/paper.tex`,
      `\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n${
        tables.join("\n")
      }\n\\end{document}`,
    );
    const args = ["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"];
    const { success, stdout } = new Deno.Command("pdflatex", { args, cwd }).outputSync();
    assert(success, new TextDecoder().decode(stdout).slice(-1500));
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
});
