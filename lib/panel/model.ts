/** A formula bound to a table's columns. */

import { fail } from "../core/error.ts";
import { count, show } from "../core/wording.ts";
import { failAt, type Formula, type Term } from "./formula.ts";
import { findColumn } from "./table.ts";
import type { Table } from "./types.ts";

/** The variables of a model. Their column names are the table's own. */
export interface Model {
  readonly outcome: Term;
  readonly regressors: readonly Term[];
  readonly instruments: readonly Term[];
}

/** Text that is the same for two spellings of a term, such as `lag(a:b)` and `lag(b:a, 1)`. */
export function termKey(term: Term): string {
  switch (term.kind) {
    case "column":
      return JSON.stringify(term.name);
    case "product":
      return term.factors.map(termKey).sort().join(":");
    case "lag":
      return `lag(${termKey(term.of)},${term.periods})`;
    default:
      return `${term.kind}(${termKey(term.of)})`;
  }
}

function columnsIn(term: Term): string[] {
  if (term.kind === "column") return [term.name];
  return term.kind === "product" ? term.factors.flatMap(columnsIn) : columnsIn(term.of);
}

/** Fails if there are instruments, but fewer than regressors. */
export function checkOrderCondition(regressors: number, instruments: number): void {
  if (instruments === 0 || instruments >= regressors) return;
  fail(
    "model",
    `Too few instruments: ${count(instruments, "instrument")} for ` +
      `${count(regressors, "regressor")}. Give at least one for each, and list the exogenous ` +
      `regressors among them.`,
  );
}

/** Finds each column, expands `.` over all but the `index` columns, and checks for repeats. */
export function bindModel(
  source: string,
  formula: Formula,
  table: Table,
  index: readonly string[],
  notes: Set<string>,
): Model {
  const bind = (term: Term): Term =>
    term.kind === "column"
      ? { ...term, name: findColumn(table, term.name, notes) }
      : term.kind === "product"
      ? { ...term, factors: term.factors.map(bind) }
      : { ...term, of: bind(term.of) };
  const outcome = bind(formula.outcome), instruments = formula.instruments.map(bind);
  const written = formula.regressors.map((term) => term === "." ? term : bind(term));
  const named = written.filter((term) => term !== ".");

  for (const [terms, role] of [[named, "regressor"], [instruments, "instrument"]] as const) {
    const seen = new Map<string, Term>();
    for (const term of terms) {
      const key = termKey(term), twin = seen.get(key);
      if (key === termKey(outcome)) {
        const remedy = `Remove it, or write lag(${term.text}).`;
        failAt(source, term.at, `the outcome ${term.text} cannot be its own ${role}. ${remedy}`);
      }
      if (twin) {
        failAt(source, term.at, `the ${role} ${term.text} repeats ${twin.text}. Remove one.`);
      }
      seen.set(key, term);
    }
  }

  const taken = new Set([...index, ...columnsIn(outcome), ...table.unnamed ?? []]);
  for (const term of named) if (term.kind === "column") taken.add(term.name);
  const others = table.names.filter((name) => !taken.has(name))
    .map((name): Term => ({ kind: "column", name, text: name, at: 0 }));
  const all = written.flatMap((term) => term === "." ? others : [term]);
  const removed = formula.removed.map(bind).map((term) => {
    const key = termKey(term);
    const leftOut = written.includes(".") && term.kind === "column";
    if (!leftOut && !all.some((other) => termKey(other) === key)) {
      failAt(
        source,
        term.at,
        `${show(term.text)} is not among the regressors, so "-" cannot remove it. A name with a ` +
          `hyphen goes in \`backticks\`; a difference must be computed as a column first.`,
      );
    }
    return key;
  });
  const regressors = all.filter((term) => !removed.includes(termKey(term)));
  checkOrderCondition(regressors.length, instruments.length);
  return { outcome, regressors, instruments };
}
