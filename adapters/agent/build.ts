import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { dirname, isAbsolute, join } from "node:path";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { LIBRARY_FEATURES, trialSource } from "./features.js";

const SOURCES = new URL("./c/", import.meta.url);

/** Each module depends only on those before it. */
const MODULES = ["system", "calls", "wire", "process", "supervisor"];

/** One of the agent's files, without its includes of the others. */
export const agentFile = (name: string): string =>
  readFileSync(new URL(name, SOURCES), "utf8").replace(/^#include ".*"\n/gm, "");

/** The agent as one C file. */
export function agentSource(): string {
  const filesOf = (module: string): string[] =>
    readdirSync(new URL(module, SOURCES))
      .sort((a, b) => +b.endsWith(".h") - +a.endsWith(".h") || a.localeCompare(b, "en"))
      .map((name) => `${module}/${name}`);
  return [...MODULES.flatMap(filesOf), "main.c"].map(agentFile).join("\n");
}

/** As make would take them: `CC` may be several words. */
function compiler(): string {
  const { CC, CFLAGS, LDFLAGS } = process.env;
  return [CC || "cc", "-O2", CFLAGS, LDFLAGS].filter(Boolean).join(" ");
}

/** Gives what the compiler said, if it failed. */
function compile(text: string, binary: string, flags: readonly string[]): string | undefined {
  writeFileSync(`${binary}.c`, text);
  // A function that links but is not declared would be called wrongly.
  const command = `${compiler()} -Werror=implicit-function-declaration "$@"`;
  const { status, stderr } = spawnSync("/bin/sh", ["-c", command, "sh", ...flags, `${binary}.c`, "-o", binary], {
    encoding: "utf8",
  });
  if (status === 126 || status === 127) {
    throw new NoVerdict(
      `no C compiler: "${process.env.CC || "cc"}" cannot be run. Install one or set CC; or use --exec with an agent built elsewhere, or --adapter memory`,
    );
  }
  return status === 0 && existsSync(binary) ? undefined : (stderr ?? "");
}

/** The flags for what the C library lacks. Nothing is run, so a cross-compiler will do. */
function flagsForLacks(binary: string, flags: readonly string[]): string[] {
  const links = (headers: string, use: string, ...more: string[]): boolean =>
    compile(trialSource(headers, use), binary, ["-Wno-error", "-Wno-unused", ...flags, ...more]) === undefined;
  if (!links("", "return 0;")) return [];
  const threads = links("", "return 0;", "-pthread") ? ["-pthread"] : [];
  const lacks = LIBRARY_FEATURES.filter(([, headers, use]) => !links(headers, use, ...threads));
  return [...threads, ...lacks.map(([name]) => `-DJOBCHECK_NO_${name}`)];
}

/**
 * Compiles the agent, and gives the macros that it took. The file appears whole or not at all, so that concurrent runs can
 * share it.
 */
export function buildAgent(output: string, flags: readonly string[] = []): string[] {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(dirname(output), ".jobcheck-build-"));
    const binary = join(folder, "agent");
    const isWhole = compile(agentSource(), binary, [...flags, "-pthread"]) === undefined;
    const found = isWhole ? [] : flagsForLacks(join(folder, "trial"), flags);
    const complaint = isWhole ? undefined : compile(agentSource(), binary, [...flags, ...found]);
    if (complaint !== undefined) {
      const said = complaint.trim().split("\n").slice(0, 20).map(printable).join("\n");
      throw new NoVerdict(`the C compiler (${compiler()}) could not build the agent\n${said}`);
    }
    chmodSync(binary, 0o755);
    renameSync(binary, output);
    return found.filter((flag) => flag.startsWith("-D"));
  } catch (error) {
    throw error instanceof NoVerdict ? error : new NoVerdict(`cannot write ${output}: ${messageOf(error)}`);
  } finally {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
}

/** What is cached here gets run, perhaps as root, so nobody else may be able to have put it there. */
function isPrivate(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const status = lstatSync(folder);
    return status.isDirectory() && status.uid === process.geteuid?.() && (status.mode & 0o077) === 0;
  } catch {
    return false;
  }
}

/** Else each process of a script binds the C library's functions for itself, which takes longer than most calls. */
const LOCAL_FLAGS = process.platform === "linux" ? ["-Wl,-z,now"] : [];

export function cachedAgent(): string {
  const { XDG_CACHE_HOME = "" } = process.env;
  const candidates = [
    join(isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : join(homedir(), ".cache"), "jobcheck"),
    join(tmpdir(), `jobcheck-${process.geteuid?.()}`),
  ];
  const folder = candidates.find(isPrivate);
  if (!folder)
    throw new NoVerdict(`no private folder for the agent: ${candidates.join(" or ")} must be yours, with mode 700`);
  const key = createHash("sha256")
    .update([process.platform, process.arch, compiler(), ...LOCAL_FLAGS, agentSource()].join("\0"))
    .digest("hex");
  const path = join(folder, `agent-${key.slice(0, 16)}`);
  if (!existsSync(path)) buildAgent(path, LOCAL_FLAGS);
  return path;
}
