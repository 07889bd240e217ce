import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedAgent } from "../../adapters/agent/build.js";
import { inFolder, MAIN, timed } from "./command.js";
import { table } from "./figures.js";

const SEQUENCES = 200;
const SHARDS = 16;

/** How the time of `judge` and `merge` grows with ten times the input. */
export function growth(): Promise<string> {
  return inFolder((cwd) => {
    const logOf = (runs: number, change: string): string => {
      const pack = `'${process.execPath}' '${MAIN}' pack --seed 1 --runs ${runs} --no-scenarios --profile linux`;
      execSync(`${pack} 2>/dev/null | ${change} '${cachedAgent()}' >run.log`, { cwd });
      return join(cwd, "run.log");
    };
    const judging = (change: string) => (times: number) =>
      timed(MAIN, "judge", logOf(times * SEQUENCES, change), "--no-save");

    const faults = `#define _GNU_SOURCE
      #include <sys/syscall.h>
      #include <errno.h>
      #include <unistd.h>
      int setpgid(pid_t pid, pid_t pgid) { return syscall(SYS_setpgid, pid, pgid), 0; }
      int tcflush(int fd, int queue) { return errno = EIO, -1; }
      int tcsetpgrp(int fd, pid_t pgid) { return errno = EPERM, -1; }`;
    writeFileSync(join(cwd, "faults.c"), faults);
    execSync("cc -w -shared -fPIC faults.c -o faults.so", { cwd });
    const failing = judging(`LD_PRELOAD='${cwd}/faults.so'`);
    const { report } = failing(1);
    const merging = (times: number): ReturnType<typeof timed> => {
      const files = Array.from({ length: times * SHARDS }, (_, index) => join(cwd, `${index}.json`));
      for (const [index, file] of files.entries())
        writeFileSync(file, JSON.stringify({ ...report, seed: 1, shard: [index + 1, files.length] }));
      return timed(MAIN, "merge", ...files);
    };

    const rows = Object.entries({
      [`\`judge\`, ${SEQUENCES} sequences of this kernel`]: judging(""),
      [`\`judge\`, ${SEQUENCES} sequences with faults`]: failing,
      [`\`merge\`, ${SHARDS} shards with faults`]: merging,
    }).map(([what, run]) => {
      const [usual, large] = [run(1), run(10)];
      const { failed, sequences } = large.report.stats;
      const seconds = [usual, large].map((each) => `${each.seconds.toFixed(1)} s`);
      return [
        what,
        `${Math.floor((100 * failed) / sequences)}%`,
        ...seconds,
        (large.seconds / usual.seconds).toFixed(1),
      ];
    });
    return table(["Command and input", "Traces that fail", "Time", "With ten times the input", "Ratio"], rows);
  });
}
