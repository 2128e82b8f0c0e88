/** Partitions of units as lists of labels. A negative label is a unit not yet assigned. */

/** Units sorted into `count` groups, numbered from 0. */
export interface Partition {
  readonly labels: Int32Array;
  readonly count: number;
}

/** The same grouping with no empty group, numbered by first unit. */
export function renumber(labels: ArrayLike<number>): Partition {
  const numbers = new Map<number, number>(), out = new Int32Array(labels.length);
  for (let i = 0; i < out.length; i++) {
    if (labels[i] >= 0 && !numbers.has(labels[i])) numbers.set(labels[i], numbers.size);
    out[i] = numbers.get(labels[i]) ?? -1;
  }
  return { labels: out, count: numbers.size };
}

/** The number of units in each group. */
export function sizesOf({ labels, count }: Partition): Int32Array {
  const sizes = new Int32Array(count);
  for (let i = 0; i < labels.length; i++) if (labels[i] >= 0) sizes[labels[i]]++;
  return sizes;
}

/** The units of each group, rising. Every unit must be assigned. */
export function membersOf({ labels, count }: Partition): number[][] {
  const members = Array.from({ length: count }, (): number[] => []);
  for (let i = 0; i < labels.length; i++) members[labels[i]].push(i);
  return members;
}

/** Whether two lists of labels are equal. */
export function sameLabels(a: Int32Array, b: Int32Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
