/** Seeded random numbers. A stream depends only on its keys, never on what was drawn before it. */

import { xoroshiro128plusFromState } from "npm:pure-rand@8.4.2/generator/xoroshiro128plus";
import { number, type Spec } from "./options.ts";

/** The option of everything that draws random numbers. */
export interface SeedOptions {
  /** The seed of the random numbers. The default is fixed, so results repeat. */
  readonly seed?: number;
}

export const seedSpec: Spec<SeedOptions> = {
  seed: number({ min: 0, whole: true }, "Seed of the random numbers (default 1)."),
};

/** A stream of random numbers. It changes as it is read, so it stays inside the function that made it. */
export interface Random {
  /** Uniform on the open interval from 0 to 1. */
  readonly uniform: () => number;
  /** Standard normal. */
  readonly normal: () => number;
  /** A whole number from 0 up to, but not including, `n`. */
  readonly below: (n: number) => number;
}

/** MurmurHash3's finaliser, so that neighbouring keys give unrelated states. */
function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b),
    b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** The stream for whole-number keys, such as a seed and the index of a restart. */
export function random(...keys: readonly number[]): Random {
  const words = keys.flatMap((key) => [key | 0, Math.floor(key / 2 ** 32) | 0]);
  const bits = xoroshiro128plusFromState(
    [1, 2, 3, 4].map((lane) =>
      words.reduce((hash, word) => mix(mix(hash + 0x9e3779b9) ^ word), mix(lane))
    ),
  );
  const uniform = (): number => ((bits.next() >>> 0) + 0.5) / 2 ** 32;
  let spare: number | undefined;
  const normal = (): number => {
    const held = spare;
    spare = undefined;
    if (held !== undefined) return held;
    for (;;) { // Marsaglia's polar method
      const u = 2 * uniform() - 1, v = 2 * uniform() - 1, radius = u * u + v * v;
      if (radius >= 1) continue;
      const factor = Math.sqrt(-2 * Math.log(radius) / radius);
      spare = v * factor;
      return u * factor;
    }
  };
  return { uniform, normal, below: (n) => Math.floor(uniform() * n) };
}
