import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Report } from "../../properties/verdict/report.js";

export const ROOT: string = fileURLToPath(new URL("../../../", import.meta.url));
export const MAIN: string = join(ROOT, "dist/cli/main.js");

/** The whole command, from the start of Node to its exit. */
export function timed(main: string, ...args: string[]): { seconds: number; report: Report } {
  const started = performance.now();
  const options = { encoding: "utf8", maxBuffer: 1 << 28 } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [main, ...args, "--format", "json"], options);
  const seconds = (performance.now() - started) / 1000;
  if (!stdout) throw new Error(stderr);
  return { seconds, report: JSON.parse(stdout) };
}

export async function inFolder<T>(use: (folder: string) => T | Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "jobcheck-bench-"));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
