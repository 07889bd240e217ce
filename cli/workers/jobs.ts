import { Worker } from "node:worker_threads";
import { within } from "../../adapters/agent/child.js";
import type { Block, BlockResult } from "../../properties/run/block.js";
import { NoVerdict } from "../../spec/errors.js";
import { jobHere, type OpenJob } from "./job-here.js";
import type { TargetFlags } from "./targets.js";

interface Reply {
  readonly result?: BlockResult;
  readonly error?: string;
  readonly isExpected?: boolean;
  readonly closed?: boolean;
}

/** An agent does most of its job's work, so one thread keeps several busy, and is spared warming up another. */
const AGENTS_PER_THREAD = 4;

/** The jobs besides the first, each with a target of its own. */
export const moreJobs = (flags: TargetFlags, count: number): OpenJob[] =>
  Array.from({ length: count - 1 }, (_, index) =>
    flags.adapter === undefined && index + 1 < AGENTS_PER_THREAD
      ? jobHere(flags, index + 1)
      : new WorkerJob(flags, index + 1),
  );

class WorkerJob implements OpenJob {
  private readonly worker: Worker;
  private readonly closed: Promise<void>;
  private take: (reply: Reply) => void = () => {};
  private death: Reply | undefined;

  constructor({ exec, adapter, can, startTimeout, stepTimeout }: TargetFlags, job: number) {
    this.worker = new Worker(new URL("./worker.js", import.meta.url), {
      workerData: { flags: { exec, adapter, can, startTimeout, stepTimeout }, job },
    });
    this.closed = new Promise((resolve) => {
      const die = (error: string): void => {
        this.death ??= { error, isExpected: true };
        this.take(this.death);
        resolve();
      };
      this.worker.on("message", (reply: Reply) => (reply.closed ? resolve() : this.take(reply)));
      this.worker.on("error", (error) => die(`job ${job + 1} failed: ${error.message}`));
      this.worker.on("exit", () => die(`job ${job + 1} ended before its work did`));
    });
  }

  readonly run = (block: Block): Promise<BlockResult> =>
    new Promise((resolve, reject) => {
      this.take = ({ result, error, isExpected }) =>
        result ? resolve(result) : reject(isExpected ? new NoVerdict(error) : new Error(error));
      if (this.death) this.take(this.death);
      else this.worker.postMessage(block);
    });

  async close(): Promise<void> {
    this.worker.postMessage(undefined);
    await within(4000, this.closed);
    await this.worker.terminate();
  }
}
