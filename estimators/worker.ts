/** The entry point of a worker thread. */

import { serve } from "../lib/parallel/threads.ts";
import type { DrawsJob } from "./draws.ts";
import { type Job, planOf } from "./jobs.ts";

serve(async (job: Job | DrawsJob) =>
  "study" in job ? (await import("./draws.ts")).drawPieces(job) : planOf(job)
);
