import { assert, assertEquals } from "@std/assert";
import { pagfl, toJson } from "../mod.ts";
import { samplePanel } from "./lib/report/sample.ts";
import { right } from "./support/results.ts";
import { DIRECT, ROOT, whileServed } from "./support/serve.ts";

const script = (origin, csv) => `
import { E, pagfl, panel, pipe, readCsv, toJson } from "${origin}/mod.ts";
const fit = pipe(
  readCsv({})(${JSON.stringify(csv)}),
  E.flatMap(panel({ formula: "y ~ x1 + x2", unit: "id", time: "t" })),
  E.flatMap(pagfl({})),
);
console.log(E.isRight(fit) ? toJson(fit.right) : fit.left.message);
`;

Deno.test("a script in an empty folder imports the module by URL and fits a model", () =>
  whileServed(async (host, served) => {
    const folder = await Deno.makeTempDir();
    try {
      const csv = await Deno.readTextFile(new URL("tests/data/static_30x20.csv", ROOT));
      await Deno.writeTextFile(`${folder}/script.ts`, script(`http://${host}`, csv));
      const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
        // A port can come round again, and Deno would then run what it cached from an older checkout.
        args: [
          "run",
          "--no-prompt",
          `--allow-import=${host}`,
          `--reload=http://${host}`,
          "script.ts",
        ],
        cwd: folder,
        env: DIRECT,
      }).output();
      assertEquals(code, 0, new TextDecoder().decode(stderr));
      assertEquals(
        new TextDecoder().decode(stdout),
        `${toJson(right(pagfl({})(samplePanel())))}\n`,
      );
      assert(served.some((path) => path.endsWith(".wasm")), "the kernel must come from the server");
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  }));
