/** The flags that run an estimator inside something else, such as a test. Each is imported when used. */

import { fail } from "../lib/core/error.ts";
import { type AnySpec, toggle } from "../lib/core/options.ts";
import { lmTestSpec } from "../lib/select/lm_options.ts";
import { flagName, pick, typeable, type Values } from "./flags.ts";
import type { Estimator } from "./methods.ts";

type Fitter = Estimator["fit"];

/** A library function of the form `name(estimator, { options, ...own })`. */
interface Wrapper {
  /** The title of its flags in `--help`. */
  readonly title: string;
  /** The flag that turns it on, by its library name. */
  readonly key: string;
  readonly help: string;
  /** Its own options. */
  readonly spec: AnySpec;
  readonly load: () => Promise<(estimator: Fitter, settings: Values) => ReturnType<Fitter>>;
}

/** Innermost first. */
const WRAPPERS: readonly Wrapper[] = [{
  title: "LM test",
  key: "lmTest",
  help: "Choose the number of groups by the sequential LM test, or test the groups that are given.",
  spec: lmTestSpec as AnySpec,
  load: async () => (await import("../lib/select/lm_sequence.ts")).lmTest,
}];

/** The wrappers' flags, by their titles in the help. */
export const wrapperSections: Readonly<Record<string, AnySpec>> = Object.fromEntries(
  WRAPPERS.map((
    { title, key, help, spec },
  ) => [title, { [key]: toggle(help), ...spec } as AnySpec]),
);

/** `fit` inside each wrapper that `values` turn on. */
export async function wrapped(fit: Fitter, values: Values): Promise<Fitter> {
  let outer = fit;
  for (const { key, spec, load } of WRAPPERS) {
    if (values[key]) {
      const wrap = await load(), inner = outer;
      outer = (options) => wrap(inner, { ...pick(values, spec), options });
      continue;
    }
    const [stray] = typeable(spec).find(([own]) => own in values) ?? [];
    if (stray) {
      fail(
        "option",
        `${flagName(stray)} applies only with ${flagName(key)}. Add that, or leave it out.`,
      );
    }
  }
  return outer;
}
