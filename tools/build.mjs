// Installs and builds whatever is missing or stale, so that every npm script works on a fresh clone.
import { spawnSync } from "node:child_process";
// An old Node lacks some of its functions, and would fail on importing them by name before it could be refused.
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { objectionTo } from "./host.mjs";

/** @type {(cause: string) => never} Status 1 would mean that the kernel has findings. */
function fail(cause) {
  console.error(`jobcheck cannot be built: ${cause}`);
  process.exit(2);
}

process.on("uncaughtException", ({ message }) => fail(message));
process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const { engines } = JSON.parse(fs.readFileSync("package.json", "utf8"));
const objection = objectionTo(process, engines.node);
if (objection) fail(objection);

const FOLDERS = ["spec", "models", "properties", "adapters", "cli", "test/faults", "test/bench"];
const STAMP = "dist/.built";

/** @type {(command: string, args: string[]) => void} */
const run = (command, args) => {
  // Standard output is kept for the report that follows.
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2] });
  const advice = "If node_modules is out of date, or was installed under another Node, delete it and try again";
  if (status !== 0) fail(`${error ? error.message : `${[command, ...args].join(" ")} failed`}. ${advice}`);
};

if (!fs.existsSync("node_modules/typescript") || !fs.existsSync("node_modules/rolldown"))
  run("npm", ["ci", "--include=dev", "--ignore-scripts"]);

const sources = FOLDERS.flatMap((folder) =>
  fs.readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`),
).filter((path) => fs.statSync(path).isFile());
const builtAt = fs.existsSync(STAMP) ? fs.statSync(STAMP).mtimeMs : 0;

if ([...sources, "tsconfig.json"].some((path) => fs.statSync(path).mtimeMs >= builtAt)) {
  fs.rmSync("dist", { recursive: true, force: true });
  run("node_modules/.bin/tsc", ["--project", "tsconfig.build.json"]);
  for (const asset of sources.filter((path) => !path.endsWith(".ts"))) fs.cpSync(asset, `dist/${asset}`);
  run(process.execPath, ["tools/bundle.mjs"]);
  fs.chmodSync("dist/cli/main.js", 0o755);
  fs.writeFileSync(STAMP, "");
}
