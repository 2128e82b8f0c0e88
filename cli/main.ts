/**
 * The command line: `deno run --allow-read cli/main.ts METHOD FILE --formula … --unit … --time …`.
 *
 * @module
 */

import { systemIo } from "./io.ts";
import { run } from "./run.ts";

if (import.meta.main) Deno.exitCode = await run(Deno.args, systemIo());
