import { agentSource } from "../../adapters/agent/build.js";
import { PROBE_NAMES, PROBES } from "../../spec/probes.js";
import { oneOf } from "../../spec/script/words.js";

/** A probe has no script. Its test is the agent itself, built to prove that one thing and exit. */
export function testOfProbe(id: string): string {
  const name = oneOf("probe", id.split("/")[1] ?? "", PROBE_NAMES);
  const { subject, expected } = PROBES[name];
  return `/*
 * ${subject}. Expected: ${expected}.
 * Build it with -pthread, and run it. It exits with 1 if the probe finds a fault, and says what it got after "got=".
 * The probe is the function that probe_system tries as "${name}".
 */
#define JOBCHECK_PROBE "${name}"
${agentSource()}`;
}
