/** Finding the regressors that an option names, and ordering them in a design. */

import { fail } from "../core/error.ts";
import { names, show, suggestion } from "../core/wording.ts";

/** The name of the intercept among a fit's terms. */
export const INTERCEPT = "(Intercept)";

const LEVEL = /(?<=\S)\[(?:"(?:[^"\\]|\\.)*"|[^[\]]*)\]/g;
const FACTOR = /(?<![\w.])(?:(?:as\.factor|factor|C)\(((?:[^(),]|\([^()]*\))+)(?:,[^()]*)?\)|i\.)/g;

/**
 * The terms that an option names, whatever its spaces and backticks. A categorical term, written
 * with or without `factor()`, stands for all its dummies.
 */
export function findTerms(
  option: string,
  asked: readonly string[],
  terms: readonly string[],
): string[] {
  const bare = (term: string): string => term.replace(/[\s`]/g, "");
  const whole = (term: string): string => bare(term).replace(/,1\)/g, ")");
  return asked.flatMap((name) => {
    const one = terms.find((term) => term === name) ??
      terms.find((term) => bare(term) === bare(name));
    if (one !== undefined) return [one];
    const factor = whole(name.replace(FACTOR, "$1"));
    const dummies = terms.filter((term) => {
      const stripped = term.replace(LEVEL, "");
      return stripped !== term && whole(stripped) === factor;
    });
    return dummies.length > 0 ? dummies : fail(
      "option",
      `The option ${option} names ${show(name)}, which is not a regressor.` +
        (suggestion(name, terms) ||
          (terms.length > 0 ? ` The regressors are ${names(terms, 20)}.` : "")),
    );
  });
}

/** The terms in the order of a design's columns, grouped ones first. */
export function orderTerms(
  terms: readonly string[],
  shared: readonly string[],
  groupEffects: boolean,
): { order: string[]; nGrouped: number } {
  const grouped = terms.filter((term) => !shared.includes(term));
  if (grouped.length === 0 && shared.length > 0 && !groupEffects) {
    fail(
      "option",
      "The option common names every regressor, so nothing is left to group. Use pooled instead.",
    );
  }
  return {
    order: [...grouped, ...terms.filter((term) => shared.includes(term))],
    nGrouped: grouped.length,
  };
}
