/** The estimators, by their names on the command line. */

import { type Method, METHODS } from "../estimators/registry.ts";

/** `minGroupShare` as `min-group-share`. */
export function kebab(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

export const methods: ReadonlyMap<string, Method> = new Map(
  [...METHODS].map(([name, method]) => [kebab(name), method]),
);
