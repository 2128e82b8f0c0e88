/** The formula language: text to a syntax tree. */

import { fail } from "../core/error.ts";
import { show, suggestion } from "../core/wording.ts";

/** A variable of the model. `text` is as written, and `at` is where it starts in the formula. */
export type Term =
  & { readonly text: string; readonly at: number }
  & (
    | { readonly kind: "column"; readonly name: string }
    | { readonly kind: "lag"; readonly of: Term; readonly periods: number }
    | { readonly kind: "diff" | "log"; readonly of: Term }
    | { readonly kind: "product"; readonly factors: readonly Term[] }
  );

/** A parsed formula, whose `.` is not yet expanded. */
export interface Formula {
  readonly outcome: Term;
  readonly regressors: readonly (Term | ".")[];
  /** The terms after a minus sign. */
  readonly removed: readonly Term[];
  readonly instruments: readonly Term[];
  readonly intercept: boolean;
}

const MAX_DEPTH = 32;
const TOKEN = /`[^`]*`|[\p{L}\p{M}\p{N}_.]+|\S/gu;
const WORD = /^[\p{L}\p{M}\p{N}_.]/u;
const POWER = "For a square write x:x, or compute the column first.";

/** What to write in place of syntax that R or Stata would accept. */
const INSTEAD = new Map([
  ["*", "Write a + b + a:b for a * b, or a:b for the product alone."],
  ["^", POWER],
  ["I", `${POWER} For a product write a:b.`],
  ["poly", POWER],
  ["/", "Compute the ratio as a column first."],
  ["=", "Separate the outcome from the regressors with ~."],
  ["#", "Write a product as a:b."],
  [",", "Join terms with +."],
  ["(", "Write the terms out without brackets."],
  ["`", "Close the name with a second backtick."],
  ['"', "Put an odd name in `backticks`."],
  ["'", "Put an odd name in `backticks`."],
  ["factor", "Make 0/1 columns first. Unit and period effects come from the option effects."],
  ["ln", "Write log(x)."],
  ["L", "Write lag(x)."],
  ["D", "Write diff(x)."],
]);

/** Fails with the formula and a mark under the character at `at`. */
export function failAt(source: string, at: number, problem: string): never {
  const from = Math.max(0, at - 60), shown = source.slice(from, at + 40).replace(/\s/g, " ");
  fail(
    "formula",
    `Cannot use the formula at character ${at + 1}: ${problem}\n  ${shown}\n  ${
      " ".repeat(at - from)
    }^`,
  );
}

/** Parses `outcome ~ regressors | instruments`. */
export function parseFormula(source: string): Formula {
  const tokens = [...source.matchAll(TOKEN)].map((m) => ({ text: m[0], at: m.index }));
  tokens.push({ text: "", at: source.length });
  let next = 0;

  const peek = (): string => tokens[next].text;
  const accept = (text: string): boolean => peek() === text && ++next > 0;
  const stop = (problem: string): never => failAt(source, tokens[next].at, problem);
  const expected = (wanted: string): never => {
    const odd = peek() !== "" && next > 0 && WORD.test(peek()) && WORD.test(tokens[next - 1].text);
    const remedy = odd ? "A name with spaces goes in `backticks`." : INSTEAD.get(peek());
    const found = peek() === "" ? "the end" : show(peek());
    return stop(`expected ${wanted}, but found ${found}.${remedy ? ` ${remedy}` : ""}`);
  };
  const since = (at: number): { text: string; at: number } => ({
    text: source.slice(at, tokens[next].at).trimEnd(),
    at,
  });

  function call(name: string, at: number, depth: number): Term {
    if (name !== "lag" && name !== "diff" && name !== "log") {
      const remedy = INSTEAD.get(name) ??
        (suggestion(name, ["log", "lag", "diff"]).trim() || "Compute the column first.");
      failAt(source, at, `${name}() is not one of lag(), diff() and log(). ${remedy}`);
    }
    if (depth >= MAX_DEPTH) stop(`functions are nested more than ${MAX_DEPTH} deep.`);
    const of = term(depth + 1);
    let periods = 1;
    if (name === "lag" && accept(",")) {
      if (!/^0*[1-9]\d{0,8}$/.test(peek())) expected("a whole number of periods, 1 or more");
      periods = Number(tokens[next++].text);
      if (peek() === ":") stop("write each lag as its own term: lag(x, 1) + lag(x, 2).");
    }
    if (peek() === "," && name === "diff") {
      stop("diff() takes one argument. For a second difference write diff(diff(x)).");
    }
    if (peek() === "," && name === "log") stop("log() takes one argument: it is the natural log.");
    if (peek() === "+" || peek() === "-") {
      stop(`${name}() cannot hold arithmetic. Compute the column first.`);
    }
    if (!accept(")")) expected('")"');
    return name === "lag"
      ? { kind: name, of, periods, ...since(at) }
      : { kind: name, of, ...since(at) };
  }

  function factor(depth: number): Term {
    const { text, at } = tokens[next], quoted = text.length > 2 && text[0] === "`";
    if (/^[\d.]+$/.test(text) && text !== ".") {
      stop(`${text} is a number. Put a column with that name in \`backticks\`.`);
    }
    if (!quoted && (!WORD.test(text) || text === ".")) expected("a column's name");
    next++;
    if (!quoted && accept("(")) return call(text, at, depth);
    return { kind: "column", name: quoted ? text.slice(1, -1) : text, text, at };
  }

  function term(depth: number): Term {
    const factors = [factor(depth)];
    while (accept(":")) factors.push(factor(depth));
    return factors.length === 1
      ? factors[0]
      : { kind: "product", factors, ...since(factors[0].at) };
  }

  const outcome = term(0), regressors: (Term | ".")[] = [], removed: Term[] = [];
  let intercept = true;
  if (!accept("~")) expected('"~" after one outcome, as in y ~ x1 + x2');
  let minus = accept("-");
  do {
    if (accept("1")) intercept = !minus;
    else if (!minus && accept("0")) intercept = false;
    else if (!minus && !regressors.includes(".") && accept(".")) regressors.push(".");
    else (minus ? removed : regressors).push(term(0));
    minus = peek() === "-";
  } while (accept("+") || accept("-"));

  const instruments: Term[] = [];
  if (accept("|")) {
    do {
      if (peek() === ".") stop("list every instrument after |, exogenous regressors included.");
      instruments.push(term(0));
    } while (accept("+"));
  }
  if (peek() !== "") expected('"+" or the end');
  return { outcome, regressors, removed, instruments, intercept };
}
