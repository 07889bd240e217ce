import { readdirSync, readFileSync } from "node:fs";

/** A process, told from a later one with the same pid by when it started. */
export interface Descendant {
  readonly pid: number;
  readonly parent: number;
  readonly started: string;
}

function describe(pid: number): Descendant | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return { pid, parent: Number(fields[1]), started: fields[19] as string };
  } catch {
    return undefined;
  }
}

/** Sandboxes put their processes in sessions of their own, out of reach of a signal to the group. Linux hosts only. */
export function descendantsOf(root: number): Descendant[] {
  if (process.platform !== "linux") return [];
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? (describe(Number(name)) ?? []) : []));
  const below = (pid: number): Descendant[] =>
    all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)]);
  return below(root);
}

export function killSurvivors(descendants: readonly Descendant[]): void {
  for (const { pid, started } of descendants) {
    try {
      if (describe(pid)?.started === started) process.kill(pid, "SIGKILL");
    } catch {
      // It has gone by itself.
    }
  }
}
