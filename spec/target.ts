import type { Capability } from "./adapter.js";
import type { Circumstances, Trace } from "./trace.js";
import type { Script } from "./vocabulary.js";

export interface TargetInfo extends Circumstances {
  readonly system: string;
  readonly release?: string;
  readonly capabilities: readonly Capability[];
}

/** An implementation as the runner sees it: whole scripts in, traces out. One `run` at a time. */
export interface Target {
  readonly info: TargetInfo;
  /** A trace for each script. With `hasty`, a hang is given up on sooner, as suits a search for a shorter one. */
  run(scripts: readonly Script[], hasty?: boolean): Promise<Trace[]>;
  close(): Promise<void>;
}

/** A way to reach an agent. Each job of a run makes its own connection. */
export interface Connector {
  connect(job?: number): Promise<Target>;
}
