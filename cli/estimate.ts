/** The command that fits a model: `METHOD FILE FLAGS`. */

import { attempt, fail, orFail } from "../lib/core/error.ts";
import type { AnySpec } from "../lib/core/options.ts";
import { count, names } from "../lib/core/wording.ts";
import { E } from "../lib/deps.ts";
import { parseFlags, pick } from "./flags.ts";
import { asksForHelp, methodHelp } from "./help.ts";
import { inputSections, loadPanel } from "./input.ts";
import type { Io } from "./io.ts";
import type { Estimator } from "./methods.ts";
import { outputSpec, render } from "./output.ts";
import { withProgress } from "./progress.ts";
import { inFlagTerms } from "./reword.ts";
import { wrapped, wrapperSections } from "./wrappers.ts";

function onlyFile(name: string, operands: readonly string[]): string {
  if (operands.length === 1) return operands[0];
  if (operands.length === 0) fail("option", `${name} needs a FILE to read.`);
  fail(
    "option",
    `${name} reads one FILE, but is given ${count(operands.length, "argument")}: ` +
      `${names(operands)}. Put quotes around a value with spaces, such as the formula, and ` +
      "commas without spaces in a list.",
  );
}

/** Fits the model that `args` describe, and gives the text to print. */
export async function estimate(
  name: string,
  { spec, fit }: Estimator,
  args: readonly string[],
  io: Io,
): Promise<string> {
  const { Model, ...reading } = inputSections;
  const sections = { Model, Estimation: spec, ...wrapperSections, ...reading, Output: outputSpec };
  if (asksForHelp(args)) return methodHelp(name, sections);
  const all: AnySpec = Object.assign({}, ...Object.values(sections));
  const { values, operands } = parseFlags(name, all, args);
  const path = onlyFile(name, operands), fitter = await wrapped(fit, values);
  const result = attempt(() => {
    const data = loadPanel(io, path, values);
    return withProgress(
      io,
      (onProgress) => orFail(fitter(pick({ ...values, onProgress }, spec))(data)),
    );
  });
  if (E.isLeft(result)) fail(result.left._tag, inFlagTerms(result.left.message, all));
  return await render(result.right, values);
}
