/**
 * Compiles each AssemblyScript file in `assembly/` to the `.wasm` of the same name in this folder.
 * With `--check`, writes nothing and fails if a committed file differs from its rebuild.
 */

import asc from "npm:assemblyscript@0.28.20/asc";

async function compile(source: string): Promise<Uint8Array> {
  const { error, stderr, binary } = await asc.compileString(source, {
    optimizeLevel: 3,
    shrinkLevel: 0,
    runtime: "stub",
    noAssert: true,
    enable: ["simd"],
  });
  if (error || !binary) throw new Error(`Cannot compile the kernel: ${stderr.toString()}`);
  return binary;
}

const sources = new URL("./assembly/", import.meta.url);
for (const { name } of Deno.readDirSync(sources)) {
  if (!name.endsWith(".ts")) continue;
  const built = await compile(Deno.readTextFileSync(new URL(name, sources)));
  const target = new URL(name.replace(/\.ts$/, ".wasm"), import.meta.url);
  if (!Deno.args.includes("--check")) Deno.writeFileSync(target, built);
  else if (Deno.readFileSync(target).join() !== built.join()) {
    console.error(`${target.pathname} differs from its source. Run: deno task build:wasm`);
    Deno.exitCode = 1;
  }
}
