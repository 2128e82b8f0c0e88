import { assert, assertEquals } from "@std/assert";
import { random } from "../../../lib/core/random.ts";
import { SU_SHI_PHILLIPS } from "../../../lib/simulate/su_shi_phillips.ts";
import { tall } from "../../../linalg/matrix.ts";
import { grouped } from "../../../mod.ts";
import { assertClose, right } from "../../support/results.ts";

Deno.test("each design has T rows per unit, and its true groups give its coefficients", () => {
  for (const generate of Object.values(SU_SHI_PHILLIPS)) {
    const { panel, membership, coefficients } = generate(300, 80, random(1));
    const fit = right(grouped({ groups: membership })(panel));
    assertEquals([fit.groupSizes, fit.nObservations], [[90, 90, 120], 300 * 80]);
    assertClose(fit.coefficients, coefficients, 0.07);
  }
});

Deno.test("least squares on the endogenous design is off by cov(x, u)/var(x) = 0.2", () => {
  const { panel, membership } = SU_SHI_PHILLIPS["su-shi-phillips-2"](300, 80, random(2));
  const bare = { ...panel, instruments: [], z: tall(panel.y.length, 0) };
  const { coefficients } = right(grouped({ groups: membership })(bare));
  assert([0.4, 1.2, 2].every((slope, k) => Math.abs(coefficients[k][0] - slope) < 0.05));
});
