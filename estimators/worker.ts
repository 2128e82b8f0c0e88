/** The entry point of a worker thread. */

import { serve } from "../lib/parallel/threads.ts";
import { planOf } from "./jobs.ts";

serve(planOf);
