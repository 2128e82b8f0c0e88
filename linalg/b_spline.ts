/**
 * The B-spline basis of a degree on [0, 1], with `knots` equally spaced interior knots, by the
 * Cox–de Boor recursion. Gives `knots + degree + 1` functions, each as its values at `points`.
 */
export function bSplines(points: readonly number[], degree: number, knots: number): Float64Array[] {
  const knot = (j: number): number => Math.min(1, Math.max(0, (j - degree) / (knots + 1)));
  const basis = Array.from({ length: knots + degree + 1 }, () => new Float64Array(points.length));
  points.forEach((u, r) => {
    const span = degree + Math.min(knots, Math.floor(u * (knots + 1)));
    let values = [1];
    for (let d = 1; d <= degree; d++) {
      const next = new Array<number>(d + 1).fill(0);
      values.forEach((value, l) => {
        const j = span - d + 1 + l, share = (u - knot(j)) / (knot(j + d) - knot(j));
        next[l] += (1 - share) * value;
        next[l + 1] += share * value;
      });
      values = next;
    }
    values.forEach((value, l) => basis[span - degree + l][r] = value);
  });
  return basis;
}
