import { parentPort, workerData } from "node:worker_threads";
import { type Block, runBlock } from "../properties/run/block.js";
import { messageOf, NoVerdict } from "../spec/errors.js";
import { openTarget } from "./targets.js";

// One job of a run: it takes blocks until it is sent nothing.
const opening = openTarget(workerData.flags, workerData.job);
opening.catch(() => {});
let isStopped = false;

parentPort?.on("message", async (block: Block | undefined) => {
  isStopped = !block;
  try {
    const target = await opening;
    const result = block ? await runBlock(target, block, () => isStopped) : await target.close();
    parentPort?.postMessage(block ? { result } : { closed: true });
  } catch (error) {
    parentPort?.postMessage({ error: messageOf(error), isExpected: error instanceof NoVerdict, closed: !block });
  }
});
