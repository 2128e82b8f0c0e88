/** Library messages, reworded for someone who typed flags. */

import { fail, toPanelError } from "../lib/core/error.ts";
import type { AnySpec } from "../lib/core/options.ts";
import { flagName, negation, typeable } from "./flags.ts";

/** Text in quotes is the user's own, and stays as it is. */
const QUOTED = /"(?:[^"\\]|\\.)*"/;

/** A word, with what may mark it as an option: `option` before it, backticks, or a value. */
const WORD =
  /(?<=(\b[Oo]ption |\boptions (?:\w+ and )?)?)(`?)\b([a-z]\w*)(?:: ("[^"]*"|true\b|false\b|\d+(?:\.\d+)?))?\2/;

const MENTION = new RegExp(`${QUOTED.source}|${WORD.source}`, "g");

/** `message` with the options of `spec` as flags: `vcov: "white"` becomes `--vcov white`. */
export function inFlagTerms(message: string, spec: AnySpec): string {
  const keys = new Set(typeable(spec).map(([key]) => key));
  return message.replace(MENTION, (whole, lead, tick, key, value?: string) => {
    // A bare lower-case name, such as `groups` or `time`, is more often plain English.
    if (!keys.has(key) || !(lead || tick || value || /[A-Z]/.test(key))) return whole;
    if (value === undefined || value === "true") return flagName(key);
    if (value === "false") return negation(key);
    return `${flagName(key)} ${value.replace(/^"([\w-]+)"$/, "$1")}`;
  });
}

/** Runs `work`, and puts the message of any failure {@link inFlagTerms}. */
export async function inFlags<A>(spec: AnySpec, work: () => Promise<A>): Promise<A> {
  try {
    return await work();
  } catch (thrown) {
    const { _tag, message } = toPanelError(thrown);
    fail(_tag, inFlagTerms(message, spec));
  }
}
