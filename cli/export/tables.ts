import { agentFile } from "../../adapters/agent/build.js";

/** The systems with a process table of their own: the agent's file for it, the compiler's macro, and their names. */
const SYSTEMS = [
  { file: "freebsd", macro: "__FreeBSD__", names: /freebsd/i },
  { file: "netbsd", macro: "__NetBSD__", names: /netbsd/i },
  { file: "openbsd", macro: "__OpenBSD__", names: /openbsd/i },
  { file: "macos", macro: "__APPLE__", names: /darwin|macos/i },
  { file: "illumos", macro: "__sun", names: /sunos|illumos/i },
] as const;

/**
 * The agent's own C for reading the process table, of the system that `origin` names, or of all if it names none. It is
 * empty for Linux, whose /proc the harness reads itself.
 */
export function tablesFor(origin: string): string {
  const named = SYSTEMS.filter(({ names }) => names.test(origin));
  if (named.length === 0 && /linux/i.test(origin)) return "";
  const systems = named.length > 0 ? named : SYSTEMS;
  return [
    `#if ${systems.map(({ macro }) => `defined(${macro})`).join(" || ")}\n#define NATIVE_TABLE 1\n#endif`,
    agentFile("system/table.h"),
    ...systems.map(({ file }) => agentFile(`system/table_${file}.c`)),
  ].join("\n");
}
