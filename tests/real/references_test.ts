import { checkAgainstPlm, checkAgainstRPagfl } from "../support/references.ts";

checkAgainstPlm("real/");
checkAgainstRPagfl("real/");
