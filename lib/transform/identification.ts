/** Refuses a model that the pooled data cannot identify, naming the variables at fault. */

import { columns } from "../../linalg/matrix.ts";
import { dependencies, orthonormalize, RANK_TOLERANCE } from "../../linalg/qr.ts";
import { norm } from "../../linalg/vector.ts";
import { fail } from "../core/error.ts";
import { brief, names, show } from "../core/wording.ts";
import type { Design } from "./design.ts";

/** The names of a design's variables, in its order. */
export interface Variables {
  readonly outcome: string;
  readonly regressors: readonly string[];
  readonly instruments: readonly string[];
}

function checkVaries(
  role: string,
  name: string,
  v: Float64Array,
  net: Float64Array,
  unitEffects: boolean,
): void {
  const subject = `Cannot fit the model: the ${role} ${show(name)}`, length = norm(v);
  const remedy = role === "outcome" ? "Check the formula" : "Drop it from the formula";
  if (length === 0 && v.every((value) => value === 0)) {
    fail(
      "model",
      unitEffects
        ? `${subject} never changes within a unit, so the unit effects absorb it. ${remedy}, or set effects to "none".`
        : `${subject} is zero in every row, or is constant within each unit under scale "unit". ${remedy}.`,
    );
  }
  if (!(length > 1e-60 && length < 1e60)) {
    const size = v.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    fail(
      "data",
      `${subject} is of size ${brief(size)}, too extreme to compute with. Change its units.`,
    );
  }
  if (net !== v && norm(net) <= RANK_TOLERANCE * length) {
    fail(
      "model",
      `${subject} moves alike in every unit, so the period effects absorb it. ${remedy}.`,
    );
  }
}

function checkIndependent(
  role: string,
  labels: readonly string[],
  vectors: readonly Float64Array[],
): void {
  const triangle = orthonormalize(vectors.map((v) => v.slice()), 0, vectors[0]?.length ?? 0);
  if (triangle.dependent.length === 0) return;
  const culprit = show(labels[triangle.dependent[0]]),
    others = dependencies(triangle).map((j) => labels[j]);
  fail(
    "model",
    others.length === 0
      ? `Cannot fit the model: the ${role} ${culprit} is zero once the effects are removed. Drop it from the formula.`
      : `Cannot fit the model: the ${role} ${culprit} is collinear with ${names(others, 10)} ` +
        "once the effects are removed. Drop one of them from the formula.",
  );
}

/** Fails on a variable that the effects absorb, and on collinear regressors or instruments. */
export function checkIdentified(
  design: Design,
  { outcome, regressors, instruments }: Variables,
  unitEffects: boolean,
  net: (v: Float64Array) => Float64Array,
): void {
  const x = columns(design.x), netX = x.map(net);
  checkVaries("outcome", outcome, design.y, net(design.y), unitEffects);
  x.forEach((v, j) => checkVaries("regressor", regressors[j], v, netX[j], unitEffects));
  checkIndependent("regressor", regressors, netX);
  checkIndependent("instrument", instruments, columns(design.z));
}
