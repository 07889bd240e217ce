import { agentSource } from "../../adapters/agent/build.js";
import { packOf } from "../../adapters/agent/pack.js";
import { DEFAULT_LIMITS } from "../../spec/target.js";
import type { Script } from "../../spec/vocabulary.js";

/**
 * The agent, with one script built in. A crash that comes only as the processes are killed may be of memory that was freed
 * earlier, and then depends on every call in between, those of the read-back too.
 */
export function agentRunning({ steps }: Script): string {
  const lines = packOf([{ steps }], { stepTimeout: DEFAULT_LIMITS.stepTimeout }).split(/(?<=\n)/);
  return `#define JOBCHECK_PACK \\\n  ${lines.map((line) => JSON.stringify(line)).join(" \\\n  ")}\n${agentSource()}`;
}
