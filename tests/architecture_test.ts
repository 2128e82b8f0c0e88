import { assert, assertEquals } from "@std/assert";
import { filesIn, foldersIn, importsIn, resolve, textOf } from "./support/imports.ts";

/** From the top down. */
const LAYERS = ["cli", "mod.ts", "estimators", "lib", "linalg"];

const files = LAYERS.flatMap(filesIn);
const imports = files.flatMap((from) => importsIn(textOf(from)).map((one) => ({ from, ...one })));
const isOurs = ({ specifier }) => specifier.startsWith(".");
const edges = imports.filter(isOurs).map((one) => ({
  ...one,
  to: resolve(one.from, one.specifier),
}));

const layerOf = (path) => LAYERS.indexOf(path.split("/")[0]);
const estimatorOf = (path) => path.match(/^estimators\/(\w+)\//)?.[1];
const assertNone = (found) =>
  assertEquals(found.map(({ from, specifier }) => `${from} imports ${specifier}`), []);

/** A chain of imports that ends where it starts, or an empty list. */
function cycleIn(links) {
  const outgoing = Map.groupBy(links, ({ from }) => from), cleared = new Set();
  const visit = (file, chain) => {
    if (chain.includes(file)) return [...chain.slice(chain.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const { to } of outgoing.get(file) ?? []) {
      const cycle = visit(to, [...chain, file]);
      if (cycle) return cycle;
    }
    cleared.add(file);
  };
  return outgoing.keys().map((file) => visit(file, [])).find(Boolean) ?? [];
}

Deno.test("the scan finds every form of import, and a cycle", () => {
  const source = [
    '/**\n * import { a } from "example";\n */',
    'import a, {\n  b,\n  type C,\n} from "value";',
    'import "effect";',
    'export * as d from "all";',
    'export type { E } from "type";',
    '// @ts-types="types"',
    'type F = typeof import("shape");',
    'const g = await import(\n  "lazy"\n), h = import("computed" + name);',
  ].join("\n");
  assertEquals(
    importsIn(source).map(({ specifier, typeOnly }) => typeOnly ? `(${specifier})` : specifier),
    ["value", "effect", "all", "(type)", "(shape)", "lazy", "?", "(types)"],
  );
  const links = ["ab", "bc", "ad", "dc", "ce", "ed"].map(([from, to]) => ({ from, to }));
  assertEquals(cycleIn(links.slice(0, -1)), []);
  assertEquals(cycleIn(links), ["c", "e", "d", "c"]);
  assert(edges.some(({ from, to }) => from === "estimators/registry.ts" && estimatorOf(to)));
});

Deno.test("imports point only down, and stay inside the shipped code", () => {
  assertNone(edges.filter(({ from, to }) => layerOf(to) < layerOf(from)));
});

Deno.test("no estimator imports another, nor the files that reach them all", () => {
  assertNone(
    edges.filter(({ from, to }) =>
      estimatorOf(from) && to.startsWith("estimators/") && estimatorOf(to) !== estimatorOf(from)
    ),
  );
});

Deno.test("lib/core imports no other folder of lib", () => {
  assertNone(
    edges.filter(({ from, to }) => from.startsWith("lib/core/") && /^lib\/(?!core)\w+\//.test(to)),
  );
});

Deno.test("there is no cycle among imports of values", () => {
  assertEquals(cycleIn(edges.filter(({ typeOnly }) => !typeOnly)), []);
});

Deno.test("third-party specifiers are literal and pinned, each package to one version", () => {
  const pinned = /^npm:((?:@[\w.-]+\/)?[\w.-]+)@(\d+\.\d+\.\d+)(?:\/|$)/;
  const packages = imports.filter((one) => !isOurs(one) && !one.specifier.startsWith("node:"));
  assertNone(packages.filter(({ specifier }) => !pinned.test(specifier)));
  const partsOf = ({ specifier }) => specifier.match(pinned).slice(1);
  const versions = new Map(packages.map(partsOf));
  assertNone(packages.filter((one) => versions.get(partsOf(one)[0]) !== partsOf(one)[1]));
});

Deno.test("each estimator's main file composes the six stages", () => {
  const stages = /\b(transform|preliminary|solve|fuse|shrink|classify|postLasso|infer)(?=[()])/g;
  for (const name of foldersIn("estimators").filter((folder) => folder !== "baselines")) {
    const body = textOf(`estimators/${name}/${name}.ts`).split("\nexport function ").at(-1);
    assertEquals(
      body.match(stages).map((stage) => stage.replace(/fuse|shrink/, "solve")),
      ["transform", "preliminary", "solve", "classify", "postLasso", "infer"],
      name,
    );
  }
});

Deno.test("the contributors' page gives the job of every folder in lib", () => {
  const page = textOf("docs/contributing.md");
  assertEquals(foldersIn("lib").filter((name) => !page.includes(`\`${name}/\``)), []);
});
