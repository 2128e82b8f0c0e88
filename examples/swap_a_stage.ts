/**
 * PAGFL's pipeline with a classification of your own, and with a solver of your own. Whatever gives
 * each unit a group can go before `postLasso`. Run it with `deno run examples/swap_a_stage.ts`.
 */

import {
  type Classified,
  classify,
  E,
  fuse,
  infer,
  iterate,
  measure,
  type Penalized,
  pipe,
  postLasso,
  type Preliminary,
  preliminary,
  regressionTable,
  type Result,
  simulate,
  type Step,
  transform,
} from "../mod.ts";
import { orExit } from "./support/or_exit.ts";

/** Stage 4: of the groupings into several clusters, the one that lasts for the longest stretch of λ. */
function longestLived({ preliminary, candidates, notes }: Penalized): Result<Classified> {
  const lives = candidates.map(({ count, lambda }) => {
    const end = candidates.find((later) => later.count < count);
    return end?.lambda && lambda ? end.lambda / lambda : 0;
  });
  const { labels, lambda, converged } = candidates[lives.indexOf(Math.max(...lives))];
  const { transformed } = preliminary;
  return E.right({
    transformed,
    method: "longest-lived",
    membership: [...labels],
    lambda,
    converged,
    notes,
  });
}

/** Stages 3 and 4: k-means on the units' own estimates, as a solver for `iterate`. */
function kMeans(groups: number): Step<Preliminary, Classified> {
  return ({ transformed, estimates, notes }) => {
    const [n, p] = estimates.shape;
    const points = Array.from(
      { length: n },
      (_, i) => Array.from({ length: p }, (_, j) => estimates.get(i, j)),
    );
    const centreOf = (own: number[][]): number[] =>
      points[0].map((_, j) => own.reduce((total, point) => total + point[j], 0) / own.length);
    const nearest = (point: number[], centres: number[][]): number => {
      const distances = centres.map((centre) => Math.hypot(...centre.map((c, j) => c - point[j])));
      return distances.indexOf(Math.min(...distances));
    };
    // It starts from equal shares, in order of the first slope.
    const ranked = points.toSorted((a, b) => a[0] - b[0]);
    const start = points.map((point) => Math.floor(groups * ranked.indexOf(point) / n));
    return pipe(
      iterate({})({
        init: () => ({ membership: start, moved: Infinity }),
        step({ membership: before }) {
          const centres = [...new Set(before)].sort((a, b) => a - b)
            .map((k) => centreOf(points.filter((_, i) => before[i] === k)));
          const membership = points.map((point) => nearest(point, centres));
          return { membership, moved: membership.filter((k, i) => k !== before[i]).length };
        },
        residual: ({ moved }) => moved,
      }),
      E.map(({ state: { membership }, converged }) => ({
        transformed,
        method: "k-means",
        membership,
        converged,
        notes,
      })),
    );
  };
}

// Every unit here has an estimate of its own. Where some have none, `solved` lists the others, and
// your stage must place the rest: `postLasso` refuses a membership that leaves any out.
const draw = orExit(simulate({ design: "mehrabani-1", nUnits: 60, nPeriods: 80 }));
const own = pipe(transform({})(draw.panel), E.flatMap(preliminary({})));
const path = pipe(own, E.flatMap(fuse({})));
const fits = [
  pipe(path, E.flatMap(classify({}))),
  pipe(path, E.flatMap(longestLived)),
  pipe(own, E.flatMap(kMeans(3))),
].map((classified) => orExit(pipe(classified, E.flatMap(postLasso({})), E.flatMap(infer({})))));

console.log(orExit(regressionTable({ names: fits.map(({ method }) => method), across: 12 })(fits)));
for (const fit of fits) {
  const { classificationRate } = orExit(measure(draw)(fit));
  console.log(
    `${fit.method}: ${(100 * classificationRate).toFixed(0)}% of units in their true group`,
  );
}
