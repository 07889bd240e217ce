// Writes figures into docs/benchmarks.md, between the comments that name their benchmark.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./command.js";

const PAGE = "docs/benchmarks.md";

const git = (...words: string[]): string => execFileSync("git", words, { cwd: ROOT, encoding: "utf8" }).trim();

/** The commit that is being measured. */
export function cleanCommit(): string {
  if (git("status", "--porcelain", "--", ".", `:!${PAGE}`))
    throw new Error("commit your changes before you take figures");
  return git("rev-parse", "--short=7", "HEAD");
}

/** The page holds the figures of one commit, so those of another are dropped. */
export function publish(commit: string, name: string, figures: string): void {
  const page = readFileSync(join(ROOT, PAGE), "utf8");
  const stamp = `All figures are of commit ${commit}.`;
  const rewritten = page.replace(/(<!-- ([\w-]+) -->\n).*?(\n<!-- end -->)/gs, (block, open, which, close) => {
    if (which === "commit") return open + stamp + close;
    if (which === name) return open + figures + close;
    return page.includes(stamp) ? block : `${open}Not taken.${close}`;
  });
  writeFileSync(join(ROOT, PAGE), rewritten);
}
