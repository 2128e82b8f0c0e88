import { assert, assertEquals } from "@std/assert";
import { pagfl, toJson } from "../mod.ts";
import { samplePanel } from "./lib/report/sample.ts";
import { right } from "./support/results.ts";

const ROOT = new URL("../", import.meta.url);

const script = (origin, csv) => `
import { E, pagfl, panel, pipe, readCsv, toJson } from "${origin}/mod.ts";
const fit = pipe(
  readCsv({})(${JSON.stringify(csv)}),
  E.flatMap(panel({ formula: "y ~ x1 + x2", unit: "id", time: "t" })),
  E.flatMap(pagfl({})),
);
console.log(E.isRight(fit) ? toJson(fit.right) : fit.left.message);
`;

Deno.test("a script in an empty folder imports the module by URL and fits a model", async () => {
  const served = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    served.push(pathname);
    const type = pathname.endsWith(".wasm") ? "application/wasm" : "application/typescript";
    const body = await Deno.readFile(new URL(`.${pathname}`, ROOT));
    return new Response(body, { headers: { "content-type": type } });
  });
  const folder = await Deno.makeTempDir(), host = `127.0.0.1:${server.addr.port}`;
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
      env: { NO_PROXY: ["127.0.0.1", Deno.env.get("NO_PROXY") ?? Deno.env.get("no_proxy")].join() },
    }).output();
    assertEquals(code, 0, new TextDecoder().decode(stderr));
    assertEquals(new TextDecoder().decode(stdout), `${toJson(right(pagfl({})(samplePanel())))}\n`);
    assert(served.some((path) => path.endsWith(".wasm")), "the kernel must come from the server");
  } finally {
    await server.shutdown();
    await Deno.remove(folder, { recursive: true });
  }
});
