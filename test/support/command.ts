import { spawn } from "node:child_process";
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");
export const MAIN = join(ROOT, "dist/cli/main.js");

export const fixture = (name) => join(ROOT, "test/fixtures", name);

export function start(file, args, options) {
  const child = spawn(file, args, { ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  child.stdin.on("error", () => {}).end(options.input);
  const ended = new Promise((done, fail) => {
    child.on("error", fail).on("close", (status, signal) => done({ status, signal, ...output }));
  });
  return { child, output, ended };
}

/** A folder for the tests of one file, and ways to run commands in it. */
export function workspace() {
  const cwd = mkdtempSync(join(tmpdir(), "jobcheck-test-"));
  chmodSync(cwd, 0o755);
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));
  const path = (name) => join(cwd, name);
  const launch = (args, options = {}) => start(process.execPath, [MAIN, ...args], { cwd, ...options });
  const jobcheck = (...args) => launch(args).ended;
  const attempt = (command, options = {}) => start("/bin/sh", ["-c", command], { cwd, ...options }).ended;
  return {
    cwd,
    path,
    launch,
    jobcheck,
    attempt,
    read: (name) => readFileSync(path(name), "utf8"),
    write(name, content) {
      writeFileSync(path(name), content);
      return name;
    },
    /** Runs a shell command that must succeed, and gives its output. */
    async sh(command, options = {}) {
      const { status, stdout, stderr } = await attempt(command, options);
      if (status !== 0) throw new Error(`${command}\nexited with ${status}\n${stdout}${stderr}`);
      return stdout;
    },
    /** Runs a command with `--format json`, and gives its report and its exit status. */
    async report(...args) {
      const { status, stdout, stderr } = await jobcheck(...args, "--format", "json");
      if (!stdout) throw new Error(`no report, and exit status ${status}: ${stderr}`);
      return { status, ...JSON.parse(stdout) };
    },
    /** Builds an agent with these variables, such as CC, and gives its path. */
    async agent(name, env = {}, ...flags) {
      const { status, stderr } = await launch(["agent", "build", "-o", name, ...flags], { env }).ended;
      if (status !== 0) throw new Error(stderr);
      return path(name);
    },
  };
}

export const idsOf = (findings) => findings.map(({ id }) => id);

/** Steps separated by semicolons, as the text of a script. */
export const script = (text) => `${text.replaceAll("; ", "\n")}\n`;
