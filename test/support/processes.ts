import { readdirSync, readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";

let marks = 0;

/** A variable for a command's environment, by which all that it starts can be found. Zombies have none. */
export function newMark() {
  const value = `${process.pid}-${marks++}-end`;
  const read = (pid, file) => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, "latin1");
    } catch {
      return "";
    }
  };
  const stats = () =>
    readdirSync("/proc").flatMap((pid) =>
      /^\d+$/.test(pid) && read(pid, "environ").includes(value) ? read(pid, "stat") : [],
    );
  return { env: { TEST_MARK: value }, stats, hasStopped: () => stats().some((stat) => /\) T /.test(stat)) };
}

/** Looks until it is so. The test's own time limit ends a wait in vain. */
export async function until(condition) {
  while (!condition()) await setImmediate();
}
