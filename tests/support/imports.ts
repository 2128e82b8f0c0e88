/** The imports of the shipped modules, read from their text. It relies on `deno fmt`'s layout. */

const ROOT = new URL("../../", import.meta.url);

export interface Import {
  /** As written. It is `?` for a dynamic import of anything but a literal. */
  readonly specifier: string;
  /** Whether it takes only types, and so loads nothing. */
  readonly typeOnly: boolean;
}

/** A file of the checkout. */
export function textOf(path: string): string {
  return Deno.readTextFileSync(new URL(path, ROOT));
}

/** The names of the folders in one. */
export function foldersIn(path: string): string[] {
  return [...Deno.readDirSync(new URL(path, ROOT))]
    .filter(({ isDirectory }) => isDirectory).map(({ name }) => name).sort();
}

/** The TypeScript files at or below a path. */
export function filesIn(path: string): string[] {
  if (path.endsWith(".ts")) return [path];
  return [...Deno.readDirSync(new URL(path, ROOT))]
    .filter(({ name, isDirectory }) => isDirectory || name.endsWith(".ts"))
    .flatMap(({ name }) => filesIn(`${path}/${name}`));
}

/** Static imports, re-exports, dynamic imports and `@ts-types`, but not the examples in comments. */
export function importsIn(source: string): Import[] {
  const code = source.replace(/^\s*(\/\*[^]*?\*\/|\/\/.*)/gm, "");
  const statements = /^(?:import|export) (?:(type )?[\w\s,*{}$]+? from )?"([^"]+)"/gm;
  const calls = /(typeof )?\bimport\(\s*(?:"([^"]+)"\s*[,)])?/g;
  return [
    ...[...code.matchAll(statements), ...code.matchAll(calls)]
      .map(([, type, specifier = "?"]) => ({ specifier, typeOnly: type !== undefined })),
    ...[...source.matchAll(/^\/\/ @ts-types="([^"]+)"/gm)]
      .map(([, specifier]) => ({ specifier, typeOnly: true })),
  ];
}

/** The path in the checkout that a relative specifier in `file` names. */
export function resolve(file: string, specifier: string): string {
  const { href } = new URL(specifier, new URL(file, ROOT));
  return href.startsWith(ROOT.href) ? href.slice(ROOT.href.length) : href;
}
