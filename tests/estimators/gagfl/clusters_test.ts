import { assertEquals } from "@std/assert";
import { gagfl } from "../../../mod.ts";
import { panelOf, type Row } from "../../support/data.ts";
import { assertClose, assertNote, right } from "../../support/results.ts";
import { breaking } from "./support.ts";

const rows = breaking({ n: 90 }).filter(({ group }) => group === 0).map((row): Row => {
  const rare = row.id === 4 ? 1 - row.t % 2 : 0;
  return { ...row, rare, usual: 1 - rare };
});

for (const effects of ["none", "individual", "twoways"] as const) {
  Deno.test(`a dummy that varies in one unit has one cluster, however coded: ${effects}`, () => {
    const [rare, usual] = ["rare", "usual"].map((dummy) =>
      right(gagfl({ groups: 1, effects })(panelOf(rows, `y ~ x1 + ${dummy}`)))
    );
    for (const fit of [rare, usual]) {
      assertEquals(fit.breaks, [[2004]]);
      assertEquals(fit.sandwiches[0].nClusters.slice(-2), [30, 1]);
    }
    // Beside unit effects alone, the origin of a regressor whose coefficient breaks is part of the model.
    if (effects === "individual") return;
    assertClose(usual.standardErrors[0].at(-1)!, rare.standardErrors[0].at(-1)!, 1e-9);
  });
}

Deno.test("a break that a rare regressor hides is noted, and the remedy finds it", () => {
  const data = panelOf(
    rows.map((row) => ({ ...row, odd: row.id === 4 ? row.t % 2 : 0 })),
    "y ~ x1 + odd",
  );
  assertNote(right(gagfl({ groups: 1 })(data)), "no break can start", "2004", "option constant");
  assertEquals(right(gagfl({ groups: 1, constant: "odd" })(data)).breaks, [[2004]]);
});
