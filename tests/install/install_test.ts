import { assertEquals, assertStringIncludes } from "@std/assert";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { ROOT, whileServed } from "../support/serve.ts";
import {
  checkCommand,
  checkLibrary,
  CHECKOUT,
  DENO,
  MODEL,
  newFolder,
  run,
  watch,
} from "./user.ts";

/** Installs `script` as a command under `folder`, watched for the kernel under `root`. */
async function install(folder, flags, root) {
  const name = ["--root", folder, "--name", "latent-panel"], path = `${folder}/bin/latent-panel`;
  await run(folder, [DENO, "install", "--global", ...name, ...flags, `${root}/cli/main.ts`]);
  // deno install does not pass --preload on to the launcher that it writes.
  const launcher = Deno.readTextFileSync(path);
  Deno.writeTextFileSync(path, launcher.replace("deno run", `deno run '${watch(folder, root)}'`));
  return path;
}

// This comes first, so that the cache holds nothing but what its one run fetches.
Deno.test("by URL with no config: after one plain fit, everything works offline", async () => {
  const folder = newFolder();
  const host = await whileServed(async (host) => {
    const flags = [`--allow-import=${host}`, "--allow-read=panel.csv"];
    const args = [...flags, `http://${host}/cli/main.ts`, "pooled", ...MODEL];
    assertStringIncludes((await run(folder, [DENO, "run", ...args]))[0], "x2");
    return host;
  });
  const flags = ["--cached-only", `--allow-import=${host}`, "--allow-read=panel.csv"];
  const command = [DENO, "run", ...flags], main = `http://${host}/cli/main.ts`;
  await checkCommand(folder, [...command, watch(folder, `http://${host}`), main]);
  const [svg] = await run(folder, [...command, main, "pooled", ...MODEL, "--figure=coefficients"]);
  assertStringIncludes(svg, "<svg");
});

Deno.test("by URL with no config, as a library", () =>
  whileServed(async (host) => {
    const folder = newFolder(), root = `http://${host}`;
    const flags = [`--allow-import=${host}`, "--allow-read=panel.csv", watch(folder, root)];
    await checkLibrary(folder, `${root}/mod.ts`, flags);
  }));

Deno.test("from a clone of a git URL", async () => {
  const folder = newFolder(), origin = `${folder}/origin.git`, clone = `${folder}/latent-panel`;
  // A new repository of the working tree, so that uncommitted work is tested and no history is needed.
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
  const git = ["git", ...author, `--git-dir=${origin}`, `--work-tree=${CHECKOUT}`];
  await run(folder, ["git", "init", "--bare", origin]);
  await run(folder, [...git, "add", "--all"]);
  await run(folder, [...git, "commit", "--message", "Snapshot"]);
  await run(folder, ["git", "clone", pathToFileURL(origin).href, clone]);
  const flags = ["--allow-read", watch(folder, "./latent-panel")];
  await checkLibrary(folder, "./latent-panel/mod.ts", flags);
  await checkCommand(folder, [DENO, "run", "--frozen", ...flags, `${clone}/cli/main.ts`]);
  await run(folder, [
    DENO,
    "run",
    "--allow-read=panel.csv",
    `${clone}/cli/main.ts`,
    "pagfl",
    ...MODEL,
  ]);
  assertEquals((await run(clone, ["git", "status", "--short"]))[0], "");
});

Deno.test("from a package made by deno pack", async () => {
  const folder = newFolder(), root = `./node_modules/${manifest.name}`;
  await run(CHECKOUT, [DENO, "pack", "--allow-dirty", "--output", `${folder}/package.tgz`]);
  Deno.writeTextFileSync(`${folder}/package.json`, "{}");
  await run(folder, ["npm", "install", "--prefer-offline", "--no-audit", "./package.tgz"]);
  const flags = ["--allow-read", watch(folder, root)];
  await checkLibrary(folder, manifest.name, flags);
  await checkCommand(folder, [DENO, "run", ...flags, `${root}/cli/main.js`]);
});

Deno.test("as a command installed from the checkout", async () => {
  const folder = newFolder();
  await checkCommand(folder, [await install(folder, ["--allow-read"], ROOT.href.slice(0, -1))]);
});

Deno.test("as a command installed from a URL, once the server has gone", async () => {
  const folder = newFolder();
  const command = await whileServed((host) =>
    install(folder, [`--allow-import=${host}`, "--allow-read"], `http://${host}`)
  );
  await checkCommand(folder, [command]);
});
