// Other builds of the agent, on this machine's kernel.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { LIBRARY_FEATURES } from "../../adapters/agent/features.js";
import { frame } from "../../adapters/agent/protocol.js";
import { CALLS, DESCRIPTORS } from "../../spec/vocabulary.js";
import { idsOf, ROOT, script, workspace } from "../support/command.js";
import { hostFindings } from "../support/host.js";

const here = workspace();
const check = (exec, ...flags) => here.report("check", "--exec", exec, "--seed", "1", "--runs", "32", ...flags);

it("with musl", async () => {
  const { findings, stats } = await check(
    await here.agent("musl", { CC: "musl-gcc", CFLAGS: "-Wall -Werror" }, "--static"),
  );
  expect(stats.generated).toBe(32);
  // The fork of musl 1.2.3 has a fault of its own, which docs/targets.md describes.
  expect(idsOf(findings)).toEqual([...(await hostFindings()), "probe.holds/lasting-threads/wrong"]);
});

it("with nothing but POSIX to watch processes by", async () => {
  const CFLAGS = "-Wall -Werror -DJOBCHECK_NO_PROCFS -DJOBCHECK_NO_THREADS -DJOBCHECK_NO_SPAWN";
  const { findings, unsupported } = await check(await here.agent("plain", { CFLAGS }));
  expect(unsupported).toEqual([
    "vfork",
    "spawn",
    "subreaper",
    "pthread_create",
    "stall",
    "procstat",
    "reran",
    "threads",
    "spawn-setsid",
    "stopped-parents",
    "blocking",
    "thread-ids",
    "exit-signals",
    "clear-handlers",
    "shared-signals",
    "thread-access",
  ]);
  expect(idsOf(findings)).toEqual(await hostFindings());
});

// Whether orphans can be watched then is up to this machine's init: see watching.test.ts.
it("with no /proc, and no way to adopt orphans either", async () => {
  await here.sh(`cc -shared -fPIC ${here.write("refuse.c", "int prctl(void) { return -1; }")} -o refuse.so`);
  const agent = await here.agent("blind", { CFLAGS: "-DJOBCHECK_NO_PROCFS" });
  const { findings, unsupported } = await check(`LD_PRELOAD=${here.path("refuse.so")} ${agent}`);
  expect(unsupported.filter((name) => name !== "orphans")).toEqual([
    "vfork",
    "subreaper",
    "pthread_create",
    "stall",
    "procstat",
    "reran",
    "stopped-parents",
    "blocking",
    "exit-signals",
    "clear-handlers",
    "shared-signals",
    "thread-access",
  ]);
  // What this kernel is known for may be out of its sight.
  expect(await hostFindings()).toEqual(expect.arrayContaining(idsOf(findings)));
});

it("with dietlibc, whose lacks the build finds out", async () => {
  const { findings, stats, unsupported } = await check(await here.agent("diet", { CC: "diet gcc" }));
  expect(stats.generated).toBe(32);
  expect(unsupported).not.toContain("terminals");
  expect(idsOf(findings)).toEqual(await hostFindings());
});

it("with every macro, it needs just what the manual lists, and still takes steps that stop and end processes", async () => {
  const macros = LIBRARY_FEATURES.map(([name]) => `-DJOBCHECK_NO_${name}`).join(" ");
  await here.jobcheck("agent", "source", "-o", "lean.c");
  await here.sh(`musl-gcc -Wall -Wextra -Werror -fno-builtin -fno-stack-protector ${macros} -c lean.c`);
  const needed = (await here.sh("nm -u lean.o")).match(/(?<=U )(?!__|_GLOBAL)\w+/g);
  const listed = /^## What it needs\n([^#]*)/m.exec(readFileSync(`${ROOT}/docs/agent.md`, "utf8"))[1];
  expect([...listed.matchAll(/`(\w+)`/g)].map(([, name]) => name).sort()).toEqual(needed.sort());

  await here.sh("musl-gcc -static lean.o -o lean");
  const { findings, unsupported, clauses } = await check("./lean", "--profile", "linux");
  expect(await hostFindings()).toEqual(expect.arrayContaining(idsOf(findings)));
  expect(unsupported.filter((name) => ["exit", "kill", "signal", "exec"].includes(name))).toEqual([]);
  expect(clauses.exercised).toEqual(expect.arrayContaining(["signal.default-stop", "exit.sighup-foreground"]));
});

it("with neither waitid nor /proc, the end of one born while another was stopped is unseen, and no hang", async () => {
  const agent = await here.agent("exit_pipes", { CFLAGS: "-DJOBCHECK_NO_PROCFS -DJOBCHECK_NO_WAITID" });
  const file = here.write("born.jc", "p0: fork p1\np0: kill p1 STOP\np0: fork p2\np2: exit\n");
  const { findings, incomplete } = await here.report("replay", file, "--exec", agent, "--no-save");
  expect([findings, Object.keys(incomplete)]).toEqual([[], [expect.stringMatching(/cannot be watched/)]]);
});

it("with no getpgid, a signal to a group of which only a stopped process is left is not made, and not missed", async () => {
  const agent = await here.agent("groupless", { CFLAGS: "-DJOBCHECK_NO_GETPGID" });
  const setUp = "p0: fork p1; p1: setpgid 0 0; p0: fork p2; p0: setpgid p2 p1; p1: exit; p0: wait p1; p0: kill p2 STOP";
  const file = here.write("left.jc", script(`${setUp}; p0: kill -p1 INT; p0: kill p2 CONT`));
  const { findings, incomplete } = await here.report("replay", file, "--exec", agent, "--no-save");
  expect([findings, Object.keys(incomplete)]).toEqual([[], [expect.stringMatching(/without getpgid/)]]);
});

it.each([
  ["freebsd", "x86_64-unknown-freebsd14", ["x86_64-freebsd-none", "generic-freebsd"]],
  ["netbsd", "x86_64-unknown-netbsd10", ["x86_64-netbsd-none", "x86-netbsd-none", "generic-netbsd"]],
  ["openbsd", "x86_64-unknown-openbsd7.8", ["x86_64-openbsd-none", "generic-openbsd"]],
  ["macos", "aarch64-apple-macos13", ["any-darwin-any"]],
])("it and an exported test, against the headers of %s", async (name, target, folders) => {
  await here.jobcheck("agent", "source", "-o", `${name}.c`);
  const includes = folders.map((folder) => `-isystem ${ROOT}/.targets/headers/${folder}`).join(" ");
  const asleep = here.write(`${name}.jc`, script("p0: tiocsctty tty0; p0: fork p1; p0: wait p1 blocking -> 0"));
  await here.jobcheck("export", asleep, "-o", `${name}-test.c`);
  const command = `clang --target=${target} -nostdlibinc ${includes} -Wall -Wextra -Werror -fsyntax-only ${name}.c ${name}-test.c`;
  expect(await here.attempt(command)).toMatchObject({ status: 0, stderr: "" });
});

it("its files depend one way", async () => {
  await here.sh(`mkdir objects && cd objects && cc -c ${ROOT}/adapters/agent/c/*.c ${ROOT}/adapters/agent/c/*/*.c`);
  const symbols = [...(await here.sh("cd objects && nm -A *.o")).matchAll(/^(\S+):\w* +([A-Z]) (\w+)$/gm)];
  const homes = new Map(symbols.flatMap(([, file, kind, name]) => (kind === "U" ? [] : [[name, file]])));
  const edges = symbols.flatMap(([, file, kind, name]) =>
    kind === "U" && homes.has(name) ? `${file} ${homes.get(name)}` : [],
  );
  expect(edges.length).toBeGreaterThan(50);
  expect(await here.attempt("tsort", { input: edges.join("\n") })).toMatchObject({ status: 0, stderr: "" });
});

it("under AddressSanitizer and UBSan, on scripts and on arbitrary lines", async () => {
  const agent = await here.agent("sanitized", { CFLAGS: "-g -fsanitize=address,undefined -fno-sanitize-recover=all" });
  // A process has no standard error. Leaks are not looked for, since that takes ptrace and stops the process.
  const exec = `ASAN_OPTIONS=detect_leaks=0:log_path=$PWD/complaint UBSAN_OPTIONS=log_path=$PWD/complaint ${agent}`;
  expect(idsOf((await check(exec)).findings)).toEqual(await hostFindings());

  const word = fc.oneof(
    fc.constantFrom(...CALLS, ...DESCRIPTORS, "p1", "p99999999999", "-p1", "0", "group=", "thread"),
    fc.string(),
  );
  const step = fc
    .array(word, { maxLength: 4 })
    .map((words) => frame(`step p0: ${words.join(" ")}`) + frame("run 1 1 5000"));
  const noise = fc
    .uint8Array({ maxLength: 9000, size: "max" })
    .map((bytes) => `jc> ${Buffer.from(bytes).toString("latin1")}\n`);
  here.write(
    "noise",
    Buffer.from(
      fc.sample(fc.oneof({ arbitrary: step, weight: 20 }, noise), { seed: 1, numRuns: 3000 }).join(""),
      "latin1",
    ),
  );
  expect(await here.sh(`${exec} < noise`)).toMatch(/end 1 ok[\s\S]*jc< bye/);
  expect(await here.sh("cat complaint.* 2>/dev/null; true")).toBe("");
});
