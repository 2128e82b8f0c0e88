import { E, type Result } from "../../mod.ts";

/** A script has nothing to do without its answer, so it stops at the first error. */
export function orExit<A>(result: Result<A>): A {
  if (E.isRight(result)) return result.right;
  console.error(result.left.message);
  Deno.exit(1);
}
