import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { fromJson } from "../../mod.ts";
import { right } from "../support/results.ts";

const FILE = "tests/data/static_100x40.csv";

function launch(...permissions) {
  const model = ["--formula", "y ~ x1 + x2", "--unit", "id", "--time", "t", "--lambda", "1"];
  return new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-q",
      "--no-prompt",
      ...permissions,
      "cli/main.ts",
      "pagfl",
      FILE,
      ...model,
      "--json",
    ],
    cwd: `${import.meta.dirname}/../..`,
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

const decode = (bytes) => new TextDecoder().decode(bytes);

Deno.test("reading the one file is all the permission needed, and a pipe gets everything", async () => {
  const { code, stdout, stderr } = await launch(`--allow-read=${FILE}`).output();
  assertEquals([code, decode(stderr)], [0, ""]);
  assert(stdout.length > 2 ** 17, "the output must be larger than a pipe's buffer");
  assertEquals(right(fromJson(decode(stdout))).nObservations, 4000);
});

Deno.test("a missing permission is named", async () => {
  const { code, stdout, stderr } = await launch().output();
  assertEquals([code, stdout.length], [1, 0]);
  assertStringIncludes(decode(stderr), `--allow-read=${FILE}`);
});

Deno.test("a reader that stops early is no error", async () => {
  const child = launch("--allow-read");
  await child.stdout.cancel();
  assertEquals([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);
});
