import { agentSource, buildAgent } from "../../adapters/agent/build.js";
import { assertWritable, emit } from "../files/text.js";

export function source({ output }: { output?: string }): number {
  emit(agentSource(), output);
  return 0;
}

export function build({ output = "jobcheck-agent", static: isStatic }: { output?: string; static?: boolean }): number {
  assertWritable(output);
  const macros = buildAgent(output, isStatic ? ["-static"] : []);
  if (macros.length > 0) console.error(`jobcheck: built for what the C library lacks, with ${macros.join(" ")}`);
  emit(`${output}\n`);
  return 0;
}
