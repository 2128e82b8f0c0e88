import type { Matrix } from "./matrix.ts";

/**
 * The one-to-one matching of rows to columns with the least total cost, by the Hungarian method.
 * Gives each row's column, or −1 for a row left over when there are more rows than columns.
 */
export function assignment(cost: Matrix): Int32Array {
  const [rows, columns] = cost.shape, size = Math.max(rows, columns);
  const at = (i: number, j: number): number => i < rows && j < columns ? cost.get(i, j) : 0;
  const rowPrice = new Float64Array(size), columnPrice = new Float64Array(size + 1);
  // Column `size` is a stand-in that holds the row being placed.
  const owner = new Int32Array(size + 1).fill(-1), before = new Int32Array(size);
  for (let row = 0; row < size; row++) {
    const slack = new Float64Array(size).fill(Infinity), reached = new Uint8Array(size + 1);
    let here = size;
    owner[size] = row;
    while (owner[here] >= 0) {
      reached[here] = 1;
      let next = -1;
      for (let j = 0; j < size; j++) {
        if (reached[j]) continue;
        const reduced = at(owner[here], j) - rowPrice[owner[here]] - columnPrice[j];
        if (reduced < slack[j]) [slack[j], before[j]] = [reduced, here];
        if (next < 0 || slack[j] < slack[next]) next = j;
      }
      const least = slack[next];
      for (let j = 0; j <= size; j++) {
        if (reached[j]) {
          rowPrice[owner[j]] += least;
          columnPrice[j] -= least;
        } else slack[j] -= least;
      }
      here = next;
    }
    for (; here !== size; here = before[here]) owner[here] = owner[before[here]];
  }
  const matched = new Int32Array(rows).fill(-1);
  for (let j = 0; j < columns; j++) if (owner[j] < rows) matched[owner[j]] = j;
  return matched;
}
