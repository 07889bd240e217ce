import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { agentSource, buildAgent } from "../../adapters/agent/build.js";
import { assertWritable, emit, writeOutput } from "../files/output.js";

export function source({ output }: { output?: string }): number {
  emit(agentSource(), output);
  return 0;
}

export function build({ output = "jobcheck-agent", static: isStatic }: { output?: string; static?: boolean }): number {
  assertWritable(output);
  const folder = mkdtempSync(join(tmpdir(), "jobcheck-"));
  try {
    const macros = buildAgent(join(folder, "agent"), isStatic ? ["-static"] : []);
    if (macros.length > 0) console.error(`jobcheck: built for what the C library lacks, with ${macros.join(" ")}`);
    writeOutput(output, readFileSync(join(folder, "agent")), 0o755);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  if (output !== "/dev/stdout") emit(`${output}\n`);
  return 0;
}
