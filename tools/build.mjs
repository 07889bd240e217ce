// Installs and builds whatever is missing or stale, so that every npm script works on a fresh clone.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const FOLDERS = ["spec", "models", "properties", "adapters", "cli", "test/faults", "test/bench"];
const STAMP = "dist/.built";

/** @type {(command: string, args: string[]) => void} */
const run = (command, args) => {
  // Standard output is kept for the report that follows.
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 2);
};

if (!existsSync("node_modules/typescript") || !existsSync("node_modules/rolldown"))
  run("npm", ["ci", "--include=dev", "--ignore-scripts"]);

const sources = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
).filter((path) => statSync(path).isFile());
const builtAt = existsSync(STAMP) ? statSync(STAMP).mtimeMs : 0;

if ([...sources, "tsconfig.json"].some((path) => statSync(path).mtimeMs >= builtAt)) {
  rmSync("dist", { recursive: true, force: true });
  run("node_modules/.bin/tsc", ["--project", "tsconfig.build.json"]);
  for (const asset of sources.filter((path) => !path.endsWith(".ts"))) cpSync(asset, `dist/${asset}`);
  run(process.execPath, ["tools/bundle.mjs"]);
  chmodSync("dist/cli/main.js", 0o755);
  writeFileSync(STAMP, "");
}
