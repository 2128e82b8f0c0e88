import { assert, assertEquals } from "@std/assert";
import { random } from "../../../lib/core/random.ts";
import { DEN_HEIJER } from "../../../lib/simulate/den_heijer.ts";
import { measure } from "../../../lib/simulate/measure.ts";
import { grouped, unitwise } from "../../../mod.ts";
import { right } from "../../support/results.ts";

Deno.test("each design's true groups give its coefficients", () => {
  for (const [name, generate] of Object.entries(DEN_HEIJER)) {
    const draw = generate(300, 80, random(1));
    const fit = right(grouped({ groups: draw.membership })(draw.panel));
    assertEquals(fit.nGroups, name.endsWith("six") ? 6 : 3);
    assert(right(measure(draw)(fit)).rmse! < 0.12);
  }
});

Deno.test("unit by unit, designs 1 and 3 have the RMSE of the thesis's Table 7.5", () => {
  for (const [name, printed] of [["den-heijer-1", 0.425], ["den-heijer-3", 0.259]] as const) {
    let squares = 0;
    for (let seed = 0; seed < 100; seed++) {
      const draw = DEN_HEIJER[name](30, 20, random(seed));
      squares += right(measure(draw)(right(unitwise({})(draw.panel)))).rmse! ** 2 / 100;
    }
    assert(Math.abs(Math.sqrt(squares) / printed - 1) < 0.04, `${name}: ${Math.sqrt(squares)}`);
  }
});
