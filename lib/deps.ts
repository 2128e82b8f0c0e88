/**
 * Third-party code that every fit loads, pinned so that the module works when imported by URL.
 * A package with one user (a file reader, a plot) is pinned beside that user instead.
 */

export * as E from "npm:fp-ts@2.16.11/lib/Either.js";
export type { Either } from "npm:fp-ts@2.16.11/lib/Either.js";
export { flow, pipe } from "npm:fp-ts@2.16.11/lib/function.js";
export * as t from "npm:io-ts@2.2.22";
