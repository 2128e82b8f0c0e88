/** The part of `@std/assert` that the tests use, with its names and signatures. */

import node from "node:assert/strict";

export function assert(expr: unknown, msg = ""): asserts expr {
  node.ok(expr, msg || "Expected a true value");
}

export function assertEquals<T>(actual: T, expected: T, msg?: string): void {
  node.deepEqual(actual, expected, ...(msg ? [msg] : []));
}

export function assertNotEquals<T>(actual: T, expected: T, msg?: string): void {
  node.notDeepEqual(actual, expected, ...(msg ? [msg] : []));
}

export function assertAlmostEquals(
  actual: number,
  expected: number,
  tolerance?: number,
  msg?: string,
): void {
  const allowed = tolerance ?? Math.abs(expected * 1e-7);
  assert(
    Object.is(actual, expected) || Math.abs(actual - expected) <= allowed,
    `Expected ${actual} to be within ${allowed} of ${expected}${msg ? `: ${msg}` : ""}`,
  );
}

export function assertMatch(actual: string, expected: RegExp, msg?: string): void {
  assert(expected.test(actual), msg ?? `Expected "${actual}" to match ${expected}`);
}

export function assertStringIncludes(actual: string, expected: string, msg?: string): void {
  assert(actual.includes(expected), msg ?? `Expected "${actual}" to contain "${expected}"`);
}
