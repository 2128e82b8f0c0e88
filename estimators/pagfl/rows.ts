/** Moving row-major blocks between units, nodes and clusters. */

import type { Components } from "../../linalg/components.ts";
import { doubles, integers } from "../../linalg/pool.ts";

/** The labels that `outer` gives to the labels in `inner`. */
export function relabel(inner: Int32Array, outer: Int32Array): Int32Array {
  const out = integers(inner.length);
  for (let i = 0; i < out.length; i++) out[i] = outer[inner[i]];
  return out;
}

/** The mean row of each part, by `weights` if given. Equal rows give exactly that row. */
export function meanRows(
  values: Float64Array,
  { labels, count }: Components,
  weights?: Float64Array,
): Float64Array {
  const p = values.length / labels.length;
  const means = doubles(count * p), totals = doubles(count);
  for (let i = 0; i < labels.length; i++) {
    const k = labels[i], weight = weights ? weights[i] : 1, share = weight / (totals[k] += weight);
    for (let j = 0; j < p; j++) means[k * p + j] += share * (values[i * p + j] - means[k * p + j]);
  }
  return means;
}
