// The package's public interface (docs/library.md). All of it is promised for every later release.
import { memoryAdapter as withKernel } from "../../adapters/memory/index.js";
import { describeFinding as describe } from "../../properties/report/describe.js";
import type { Finding } from "../../properties/verdict/finding.js";
import type { Adapter } from "../../spec/adapter.js";
import { PROFILES } from "../../spec/profiles/index.js";

export type { Answers } from "../../properties/ask/ask.js";
export type { Cause } from "../../properties/verdict/cause.js";
export type { Finding } from "../../properties/verdict/finding.js";
export type { Report } from "../../properties/verdict/report.js";
export type { Adapter, Answer, Machine, ProcessSnapshot, Snapshot, WaitStatus } from "../../spec/adapter.js";
export type { Capability } from "../../spec/capabilities.js";
export type { Signal } from "../../spec/signals.js";
export type { Call } from "../../spec/vocabulary.js";
export { scripts } from "./arbitrary.js";
export { ask } from "./ask.js";
export { checkInvariant, findCounterexample, type InvariantResult } from "./invariants.js";
export {
  initialState,
  type ModelGroup,
  type ModelOutcome,
  type ModelProcess,
  type ModelState,
  type ModelTerminal,
  modelAdapter,
} from "./model.js";
export { type CheckOptions, check, type Implementation, judge, record, replay } from "./suite.js";
export { agentCommand, localKernel } from "./targets.js";

/** The built-in profiles. */
export const profileNames: readonly string[] = PROFILES.map(({ name }) => name);

/** The in-memory kernel, which conforms to both editions of POSIX. */
export const memoryAdapter = (): Adapter => withKernel();

/** A finding as the text report gives it. */
export const describeFinding = (finding: Finding): string => describe(finding);
