import { execFileSync } from "node:child_process";
import { loadavg } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { inFolder, MAIN, ROOT, timed } from "./command.js";
import { table, whole } from "./figures.js";

const OPTIONS = { runs: { type: "string", default: "15000" }, seed: { type: "string", default: "1" } } as const;

/** A long run on the stock kernel, where every finding would be a false one. */
export function falseAlarms(args: string[]): Promise<string> {
  const { runs, seed } = parseArgs({ args, options: OPTIONS }).values;
  return inFolder((cwd) => {
    execFileSync(process.execPath, [MAIN, "agent", "build", "--static", "-o", "agent"], { cwd });
    execFileSync(join(ROOT, "examples/qemu/initramfs.sh"), ["live.cpio", "/agent", "agent"], { cwd });
    const boot = `'${ROOT}examples/qemu/boot.sh' '${ROOT}.targets/vmlinuz' '${cwd}/live.cpio'`;
    const { target, stats, causes } = timed(
      MAIN,
      "check",
      "--exec",
      boot,
      "--runs",
      runs,
      "--seed",
      seed,
      "--no-save",
    ).report;
    for (const { title, script } of causes) console.error(`${title}\n${script}`);
    return table(
      ["Kernel", "Sequences", "Steps judged", "Host's load", "Causes"],
      [
        [
          `Linux ${target?.release}`,
          whole(stats.sequences),
          whole(stats.steps),
          loadavg()[2].toFixed(1),
          causes.length,
        ],
      ],
    );
  });
}
