import { assertEquals } from "@std/assert";
import { classo, pooled } from "../../mod.ts";
import { fitRows, partitionOf, reference, rowsOf } from "../support/data.ts";
import { assertClose, right } from "../support/results.ts";

const { options, cases } = reference("savings_classo.json"), rows = rowsOf("real/savings.csv");

for (
  const {
    formula,
    lambdaScale,
    biasCorrection,
    sizes,
    coefficients,
    membership,
    pooledCoefficients,
  } of cases
) {
  Deno.test(`classo agrees with Stata's classifylasso: ${formula}`, () => {
    const fit = right(
      fitRows(
        rows,
        classo({ ...options, lambdaScale, biasCorrection }),
        formula,
        "country",
        "year",
      ),
    );
    const order = sizes.map((size: number) => fit.groupSizes.indexOf(size));
    assertEquals(order.toSorted(), [0, 1]);
    assertClose(order.map((k: number) => fit.coefficients[k]), coefficients, 1e-6);
    if (!membership) return;
    const groups = rowsOf(membership);
    assertEquals(
      partitionOf(fit),
      partitionOf({
        units: groups.map((row) => row.country),
        membership: groups.map((row) => row.group),
      }),
    );
    const one = right(
      fitRows(rows, pooled({ scale: "unit", biasCorrection }), formula, "country", "year"),
    );
    assertClose(one.coefficients[0], pooledCoefficients, 1e-6);
  });
}

Deno.test("the paper's criterion picks two groups on the dynamic savings model", () => {
  for (const lambdaScale of [cases[0].lambdaScale, undefined]) {
    const estimator = classo({
      ...options,
      groups: [1, 2, 3, 4, 5],
      lambdaScale,
      criterion: "paper",
    });
    assertEquals(right(fitRows(rows, estimator, cases[0].formula, "country", "year")).nGroups, 2);
  }
});
