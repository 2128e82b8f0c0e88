/** Choosing among the points of a path. */

import { count, list } from "../core/wording.ts";
import type { Criterion, PathPoint, Selection } from "../inference/fit.ts";
import { CRITERIA } from "./criteria.ts";

/**
 * Each rule's pick, or undefined if no point is a candidate. Among equal values a converged point
 * wins, and then the later one: on a rising path, that with the fewest dissolved groups.
 */
export function choose(path: readonly PathPoint[], criterion: Criterion): Selection | undefined {
  if (path.every((point) => point.criteria === null)) return undefined;
  const pick = (rule: Criterion): number => {
    let best = -1, least = Infinity;
    path.forEach(({ criteria, converged }, index) => {
      if (criteria === null || criteria[rule] > least) return;
      if (criteria[rule] < least || converged || !path[best].converged) {
        [best, least] = [index, criteria[rule]];
      }
    });
    return best;
  };
  const picks = Object.fromEntries(CRITERIA.map((rule) => [rule, pick(rule)])) as Record<
    Criterion,
    number
  >;
  return { criterion, chosen: picks[criterion], picks, path };
}

/** A note if the rule used, the paper's and ICL differ on the number of groups. */
export function disagreement({ criterion, picks, path }: Selection): string[] {
  const groups = (rule: Criterion): number => path[picks[rule]].nGroups ?? 0;
  const others = (["paper", "icl"] as const).filter((rule) => groups(rule) !== groups(criterion));
  if (others.length === 0) return [];
  const rest = list(others.map((rule) => `"${rule}" picks ${groups(rule)}`));
  return [
    `The criteria disagree: "${criterion}", which was used, picks ${
      count(groups(criterion), "group")
    }, but ${rest}.`,
  ];
}
