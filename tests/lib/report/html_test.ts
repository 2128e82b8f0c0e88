import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { DOMParser } from "npm:linkedom@0.18.15/worker";
import { figureKinds } from "../../../lib/report/figures/figure.ts";
import { bootstrap, classo, htmlReport, lmTest, oneGroupTest, pagfl } from "../../../mod.ts";
import { left, right } from "../../support/results.ts";
import { FITS } from "./figures/fits.ts";
import { samplePanel, unitSlopes } from "./sample.ts";

async function open(fit, options = {}) {
  const page = new DOMParser().parseFromString(
    right(await htmlReport(options)(fit)()),
    "text/html",
  );
  return (selector) => [...page.querySelectorAll(selector)].map((node) => node.textContent);
}

Deno.test("the page holds the model, notes, estimates, figures and every unit", async () => {
  const fit = { ...FITS.fused(), notes: ["One & two."], converged: false };
  const find = await open(fit, { title: "Growth", digits: 2 });
  assertEquals(find("h1"), ["Growth"]);
  assert(find("dd").includes("y ~ x1 + x2") && find("li").includes("One & two."));
  assertStringIncludes(find(".warning")[0], "did not converge");
  assertEquals(
    find("td span:first-child"),
    [0, 1].flatMap((j) => fit.coefficients.map((row) => row[j].toFixed(2).replace("-", "−"))),
  );
  assertEquals(find("figure svg").length, figureKinds(fit).length);
  assertEquals(
    find(".members li").map((text) => text.split(" ")[0]),
    [1, 2, 3].flatMap((group) => fit.units.filter((_, i) => fit.membership[i] === group)),
  );
});

Deno.test("uncertain units are marked, with the reason", async () => {
  const fit = right(bootstrap(pagfl, { options: { groups: 3 }, draws: 20 })(samplePanel()));
  const find = await open({
    ...fit,
    membershipSets: fit.membership.map((group, i) => i === 0 ? [1, 3] : [group]),
    bootstrap: { ...fit.bootstrap, stability: fit.units.map((_, i) => [0.5, 0.89, null][i] ?? 1) },
  });
  assertEquals(find("mark"), fit.units.slice(0, 2));
  assertEquals(find("mark + span"), ["(or 3; 50%)", "(89%)"]);
  assertStringIncludes(find("p").join(), "20 draws");
});

Deno.test("tests of the number of groups appear where they were run", async () => {
  const lm = right(lmTest(classo, {})(samplePanel()));
  assert((await open(lm))("td").includes(lm.lmTest.steps[0].statistic.toFixed(2)));
  const one = right(oneGroupTest(pagfl, {})(samplePanel()));
  assert((await open(one))("h3").includes("Test of one group against several"));
  assert(!(await open(FITS.fused()))("h2").join().includes("Tests"));
});

Deno.test("a page says what it has no room for", async () => {
  const find = await open(unitSlopes(Array.from({ length: 90 }, (_, i) => i)));
  assertStringIncludes(find("p").join(), "Only the first 60 of 90 columns");
  const units = Array.from({ length: 6000 }, (_, i) => `u${i}`);
  const large = { ...FITS.regimes(), units, membership: units.map((_, i) => i % 2 + 1) };
  const more = (await open({ ...large, membershipSets: undefined }))("p");
  assertStringIncludes(more.join(), "And 500 more units");
});

Deno.test("bad options and input are errors", async () => {
  left(await htmlReport({ titel: "x" })(FITS.fused())(), 'Did you mean "title"');
  left(await htmlReport({ errors: "bootstrap" })(FITS.fused())(), "bootstrap");
  left(await htmlReport({})(samplePanel())(), "takes a fit");
});
