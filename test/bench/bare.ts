import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { localTarget } from "../../adapters/agent/target.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { capabilitiesIn } from "../../spec/capabilities.js";
import { linux } from "../../spec/profiles/linux.js";
import { printStep } from "../../spec/script/print.js";
import type { Trace } from "../../spec/trace.js";

/** What bare.c can do. */
export const BARE_CAN: string = [
  "fork,spawn,exec,exit,wait,getppid,setsid,setpgid,setpgrp,getpgrp,getpgid,getsid,open,close,tiocsctty,tiocnotty",
  "tcgetpgrp,tcgetsid,tiocgsid,tcsetpgrp,read,write,tcgetattr,tcsetattr,tcdrain,tcflow,tcflush,tcsendbreak,tcsetwinsize",
  "type,signal,block,unblock,kill,killpg,terminals,devtty,threads,spawn-setsid,signals,orphans,stopped-parents",
].join();

const BARE_SCRIPTS = 360;
/** The machine's speed drifts within seconds, so one pass through the scripts says little. */
const LEAST_SECONDS = 10;

function forBare({ steps }: Trace): string {
  const lines = steps.flatMap(({ step, result }) => {
    const returns = step.call !== "exit" && result !== "stopped" && result !== "died";
    return result === "skipped" ? [] : `${returns ? "+" : "-"}${printStep(step)}\n`;
  });
  const used = +/tty0|master0/.test(lines.join()) + 2 * +/tty1|master1/.test(lines.join());
  return `script ${used}\n${lines.join("")}`;
}

/** Builds the bare program, and gives a function that measures its steps a second on generated sequences. */
export async function bareProgram(folder: string): Promise<() => number> {
  const target = await localTarget().connect();
  const scripts = new ScriptSource(
    1,
    shapeOf({ ...target.info, capabilities: capabilitiesIn(BARE_CAN), profile: linux }),
  ).take(BARE_SCRIPTS);
  const input = (await target.run(scripts).finally(() => target.close())).map(forBare).join("");
  const program = join(folder, "bare");
  const source = fileURLToPath(new URL("../../../test/bench/bare.c", import.meta.url));
  execFileSync("cc", ["-O2", "-pthread", source, "-o", program]);
  const namespace = [...(process.geteuid?.() === 0 ? [] : ["-r"]), "--pid", "--fork", "--mount-proc", program];
  return () => {
    let [steps, seconds] = [0, 0];
    while (seconds < LEAST_SECONDS) {
      const [made, took] = execFileSync("unshare", namespace, { input, encoding: "utf8" }).split(" ");
      [steps, seconds] = [steps + Number(made), seconds + Number(took)];
    }
    return steps / seconds;
  };
}
