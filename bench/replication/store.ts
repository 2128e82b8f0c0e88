/** Runs studies through the Monte Carlo runner, keeping each in a file so that a later run resumes. */

import { systemIo } from "../../cli/io.ts";
import { runInFile } from "../../cli/monte_carlo.ts";
import { studyLine } from "../../lib/simulate/run_file.ts";
import type { DrawRecord, Study } from "../../mod.ts";

async function fileName(study: Study): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(studyLine(study)));
  return `${new Uint8Array(digest, 0, 8).toHex()}.jsonl`;
}

/** The records of each study, from `folder` where they are already there. */
export async function runStudies(
  studies: readonly Study[],
  folder: string,
  threads?: number,
): Promise<DrawRecord[][]> {
  Deno.mkdirSync(folder, { recursive: true });
  const all: DrawRecord[][] = [];
  for (const study of studies) {
    all.push(await runInFile(systemIo(), study, `${folder}/${await fileName(study)}`, { threads }));
  }
  return all;
}
