// The whole command on this machine's kernel.
import { readdirSync, statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { cachedAgent } from "../adapters/agent/build.js";
import { CAPABILITIES } from "../spec/capabilities.js";
import { CLAUSES } from "../spec/clauses/index.js";
import { idsOf, script, workspace } from "./support/command.js";
import { hostFindings } from "./support/host.js";

const here = workspace();

it("finds nothing that this kernel does not have, and exercises every clause that can be", async () => {
  const { status, findings, clauses, stats, incomplete } = await here.report("check", "--seed", "1", "--runs", "64");
  expect(idsOf(findings)).toEqual(await hostFindings());
  expect(status).toBe(findings.length > 0 ? 1 : 0);
  expect(stats.generated).toBe(64);
  // A sleeper that the known fault spares leaves a state that no rule has.
  expect(
    Object.keys(incomplete).filter((why) => findings.length === 0 || why !== "a fault left the state unknown"),
  ).toEqual([]);
  expect(clauses.notExercised.filter((id) => !CLAUSES[id].untestable)).toEqual(["hangup.read-eof-or-eio"]);
});

it("gives the same report for the same seed", async () => {
  const run = (jobs) =>
    here.report("check", "--seed", "2", "--runs", "16", "--length", "30", "--no-scenarios", "--jobs", jobs);
  expect(await run("2")).toEqual(await run("1"));
});

it("waits until a process that leaves no zombie has given back its id", async () => {
  const race = script(
    "==; p0: fork p1; p0: signal CHLD ignore; p0: kill p1 STOP; p0: kill p1 KILL; p0: tiocsctty tty0; p0: tcsetpgrp tty0 p1",
  );
  expect(await here.report("replay", here.write("race.jc", race.repeat(200)))).toMatchObject({ status: 0 });
});

it("looks at a sleeper only once a child that was continued has stopped again", async () => {
  const job = "p0: tiocsctty tty0; p0: exec; p0: fork p1; p1: setpgid 0 0; p0: tcsetattr tty0 tostop";
  const again = "p1: write tty0; p0: wait p1 untraced; p0: fork p2; p0: wait -1 untraced blocking; p2: kill p1 CONT";
  const file = here.write("again.jc", script(`==; ${job}; ${again}`).repeat(50));
  // Through --exec, the processes are not kept to one CPU.
  const report = await here.report("replay", file, "--exec", `'${cachedAgent()}'`);
  expect(report).toMatchObject({ status: 0, stats: { steps: 500 } });
});

it("waits for output to reach a sleeper on the master, and takes its answer whenever that comes", async () => {
  const file = here.write(
    "output.jc",
    script("==; p0: fork p1; p0: fork p2; p1: poll master0 blocking; p2: write tty0").repeat(200),
  );
  expect(await here.report("replay", file)).toMatchObject({ status: 0, stats: { steps: 800 } });
});

it("lets a child of vfork set no handler, which a C library may keep in its parent's memory", async () => {
  const steps = "p0: vfork p1; p1: signal TTOU restart; p1: signal CHLD nocldstop; p1: signal TTOU ignore; p1: exit";
  const file = here.write("handlers.jc", script(steps));
  expect(await here.report("replay", file, "--trace", "seen.jc")).toMatchObject({ status: 0 });
  expect(here.read("seen.jc").match(/(?<=signal .* -> )\w+/g)).toEqual(["skipped", "skipped", "ok"]);
});

it("takes a child's own name in its spawn for one that has not been forked", async () => {
  const file = here.write("own.jc", script("p0: spawn p1 group=p1"));
  expect(await here.report("replay", file)).toMatchObject({ status: 0, stats: { steps: 1 } });
});

describe("a fault laid over the C library", () => {
  const FAULT = `#define _GNU_SOURCE
    #include <sys/syscall.h>
    #include <unistd.h>
    int setpgid(pid_t pid, pid_t pgid) { return pid > 0 && pid != getpid() && pid == pgid ? 0 : syscall(SYS_setpgid, pid, pgid); }`;

  it("is found although the call succeeds, and exported as a test that fails with it and passes without", async () => {
    await here.sh(`cc -shared -fPIC ${here.write("fault.c", FAULT)} -o fault.so`);
    const preload = `LD_PRELOAD=${here.path("fault.so")}`;
    const exec = `${preload} ${await here.agent("agent")}`;
    const file = here.write("long.jc", script("p0: fork p1; p0: setpgid p1 p1"));
    const { findings } = await here.report("replay", file, "--exec", exec);
    expect(findings).toMatchObject([{ kind: "state", clause: "setpgid.sets-pgid", length: 2 }]);
    await here.jobcheck("export", here.write("finding.jc", findings[0].script), "-o", "test.c");
    await here.sh("cc -Wall -Wextra -Werror test.c -o test");
    expect([(await here.attempt(`${preload} ./test`)).status, (await here.attempt("./test")).status]).toEqual([1, 0]);
  });
});

describe("the agent", () => {
  const file = here.write("one.jc", script("p0: fork p1; p1: setsid"));

  it("is one C file, which a compiler takes with warnings as errors", async () => {
    await here.jobcheck("agent", "source", "-o", "agent.c");
    await here.sh("cc -std=c99 -pedantic -Wall -Wextra -Werror -pthread agent.c -o plain");
    expect(await here.report("replay", file, "--exec", "./plain")).toMatchObject({ status: 0, stats: { steps: 2 } });
  });

  it("is cached once, in private, by runs that start together", async () => {
    const env = { XDG_CACHE_HOME: here.path("cache"), CFLAGS: "-O0" };
    const runs = await Promise.all([1, 2].map(() => here.launch(["replay", file], { env }).ended));
    expect(runs.map(({ status }) => status)).toEqual([0, 0]);
    expect(readdirSync(here.path("cache/jobcheck"))).toHaveLength(1);
    expect(statSync(here.path("cache/jobcheck")).mode & 0o777).toBe(0o700);
  });

  it("is not cached in a folder that others can write to", async () => {
    await here.sh("mkdir -p tmp open && mkdir -m 777 open/jobcheck");
    const env = { XDG_CACHE_HOME: here.path("open"), TMPDIR: here.path("tmp"), CFLAGS: "-O0" };
    expect((await here.launch(["replay", file], { env }).ended).status).toBe(0);
    expect(readdirSync(here.path("open/jobcheck"))).toEqual([]);
  });

  it("needs a compiler, and says so, but the in-memory kernel does not", async () => {
    const run = (...flags) => here.launch(["replay", file, ...flags], { env: { CC: "no-such-cc" } }).ended;
    expect(await run()).toMatchObject({ status: 2, stderr: expect.stringContaining("no C compiler") });
    expect(await run("--adapter", "memory")).toMatchObject({ status: 0 });
  });
});

it("keeps to what --can names, in every job, and says what that leaves out", async () => {
  const can = ["fork", "setsid", "read", "type", "terminals", "signals"];
  const { status, clauses, unsupported } = await here.report(
    ...["check", "--adapter", "memory", "--can", can.join(), "--seed", "1", "--runs", "64", "--jobs", "2"],
  );
  expect(status).toBe(0);
  expect(unsupported).toEqual(CAPABILITIES.filter((each) => !can.includes(each) && each !== "one-terminal"));
  expect(clauses.exercised).toContain("setsid.new-group");
  expect(clauses.exercised).not.toContain("read.blocks");
});
