// One job of a run: it takes blocks until it is sent nothing.
import { parentPort, workerData } from "node:worker_threads";
import type { Block } from "../../properties/run/block.js";
import { messageOf, NoVerdict } from "../../spec/errors.js";
import { jobHere } from "./job-here.js";

const job = jobHere(workerData.flags, workerData.job);

parentPort?.on("message", async (block: Block | undefined) => {
  try {
    const result = block ? await job.run(block) : await job.close();
    parentPort?.postMessage(block ? { result } : { closed: true });
  } catch (error) {
    parentPort?.postMessage({ error: messageOf(error), isExpected: error instanceof NoVerdict, closed: !block });
  }
});
