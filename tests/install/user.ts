/** A user outside the checkout: an empty folder, an empty Deno cache, and the main job. */

import { assert, assertEquals } from "@std/assert";
import { delimiter, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { gfe, pagfl, toJson } from "../../mod.ts";
import { samplePanel } from "../lib/report/sample.ts";
import { right } from "../support/results.ts";
import { DIRECT, ROOT } from "../support/serve.ts";

export const CHECKOUT = fileURLToPath(ROOT), DENO = Deno.execPath();

const HOME = Deno.makeTempDirSync();
addEventListener("unload", () => Deno.removeSync(HOME, { recursive: true }));

/** An installed command looks for `deno` on the path, and must find this one. */
const ENV = {
  ...DIRECT,
  PATH: [dirname(DENO), Deno.env.get("PATH")].join(delimiter),
  DENO_DIR: `${HOME}/cache`,
  DENO_NO_PROMPT: "1",
  NO_COLOR: "1",
};

/** The data, and the flags of its model. */
export const MODEL = ["panel.csv", "--formula", "y ~ x1 + x2", "--unit", "id", "--time", "t"];

/** The saved fits that the checkout itself gives, on one thread. */
const [PAGFL, GFE] = [pagfl({}), gfe({ groups: 3 })]
  .map((fit) => `${toJson(right(fit(samplePanel())))}\n`);

/** A new folder that holds only the data. */
export function newFolder(): string {
  const folder = Deno.makeTempDirSync({ dir: HOME });
  Deno.copyFileSync(new URL("tests/data/static_30x20.csv", ROOT), `${folder}/panel.csv`);
  return folder;
}

/** Runs a program, which must succeed, and gives its standard output and error. */
export async function run(cwd: string, [program, ...args]: string[]): Promise<string[]> {
  const { code, stdout, stderr } = await new Deno.Command(program, { args, cwd, env: ENV })
    .output();
  const texts = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assertEquals(code, 0, `${program} ${args.join(" ")}\n${texts[1]}`);
  return texts;
}

/**
 * Writes a module to be loaded before the program, and gives the flag that does so. At exit it says
 * how many pieces came from workers, and whether the SIMD kernel under `root` has written anything.
 */
export function watch(folder: string, root: string): string {
  Deno.writeTextFileSync(
    `${folder}/watch.js`,
    `import { memory } from "${root}/linalg/simd/pairs.wasm";
    let pieces = 0;
    globalThis.Worker = class extends Worker {
      constructor(...args) {
        super(...args);
        this.addEventListener("message", ({ data }) => pieces += "right" in data.result);
      }
    };
    addEventListener("unload", () => {
      const simd = new Uint8Array(memory.buffer).some(Boolean);
      console.error("\\n" + JSON.stringify({ pieces, simd }));
    });`,
  );
  return `--preload=${folder}/watch.js`;
}

function watched(errors: string): { pieces: number; simd: boolean } {
  return JSON.parse(errors.trim().split("\n").at(-1) as string);
}

/** Checks that a watched `command` gives the checkout's bits, by SIMD and on a worker. */
export async function checkCommand(folder: string, command: string[]): Promise<void> {
  const [fused, kernel] = await run(folder, [...command, "pagfl", ...MODEL, "--json"]);
  assertEquals(fused, PAGFL);
  assertEquals(watched(kernel), { pieces: 0, simd: true });
  const threads = ["--groups", "3", "--threads", "2", "--json"];
  const [searched, workers] = await run(folder, [...command, "gfe", ...MODEL, ...threads]);
  assertEquals(searched, GFE);
  assert(watched(workers).pieces > 0, "no piece came from a worker");
  assertEquals(watched(workers).simd, false, "the watch must tell use of the kernel from loading");
}

/** The same for a script that imports `specifier`, run under `flags`. It also draws a figure. */
export async function checkLibrary(
  folder: string,
  specifier: string,
  flags: string[],
): Promise<void> {
  Deno.writeTextFileSync(
    `${folder}/script.ts`,
    `import * as lp from "${specifier}";
    const sure = lp.E.getOrElseW(({ message }) => { throw new Error(message); });
    const table = sure(await lp.readTable()(Deno.readFileSync("panel.csv"))());
    const data = sure(lp.panel({ formula: "y ~ x1 + x2", unit: "id", time: "t" })(table));
    const fit = sure(lp.pagfl({})(data));
    console.log(lp.toJson(fit));
    console.log(lp.toJson(sure(await lp.parallel(lp.gfe({ groups: 3 }), { threads: 2 })(data)())));
    console.log(sure(await lp.figure({ kind: "coefficients" })(fit)()).includes("<svg"));`,
  );
  const [out, errors] = await run(folder, [DENO, "run", ...flags, "script.ts"]);
  assertEquals(out, `${PAGFL}${GFE}true\n`);
  assert(watched(errors).simd, "the kernel was not used");
  assert(watched(errors).pieces > 0, "no piece came from a worker");
}
