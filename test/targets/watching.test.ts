// How far the agent gets on a kernel with little to watch processes by, laid over this machine's.
import { spawnSync } from "node:child_process";
import { beforeAll, expect, it } from "vitest";
import { script, workspace } from "../support/command.js";
import { built } from "../support/exports.js";

const here = workspace();
const WHOLE = { status: 0, incomplete: {} };
const ORPHAN_ENDS = "p0: fork p1; p1: fork p2; p1: exit; p2: exit; p0: getpgid p2 -> ESRCH";
const AS_INIT = "unshare --map-root-user --pid --fork --mount-proc --kill-child";

const replayed = (name, text, exec) =>
  here.report("replay", here.write(`${name}.jc`, script(text)), "--exec", exec, "--no-save", "--profile", "linux");

/** Stands in for init. With `reap` it reaps every orphan, and else none. */
const INIT = `#include <string.h>
  #include <sys/prctl.h>
  #include <sys/wait.h>
  #include <unistd.h>
  int main(int count, char **words) {
    prctl(PR_SET_CHILD_SUBREAPER, 1L, 0L, 0L, 0L);
    pid_t agent = fork();
    if (agent == 0) execv(words[2], words + 2);
    while (waitpid(strcmp(words[1], "reap") ? agent : -1, 0, 0) != agent) continue;
  }`;

/** /proc has no file for a zombie, and there is no waitid. */
const NO_ZOMBIES = `#include <string.h>
  #include <sys/syscall.h>
  long syscall(long, ...);
  long read(int fd, char *to, unsigned long size) {
    long got = syscall(SYS_read, fd, to, size);
    return got > 0 && size == 511 && memmem(to, got, ") Z ", 4) ? 0 : got; }`;

/** sigprocmask ends a process that has started a thread. */
const ONE_THREAD = `#include <dlfcn.h>
  #include <unistd.h>
  static int threaded;
  int pthread_create(void *a, void *b, void *c, void *d) {
    threaded = getpid();
    return ((int (*)())dlsym(RTLD_NEXT, "pthread_create"))(a, b, c, d); }
  int sigprocmask(int how, void *set, void *before) {
    if (threaded == getpid()) _exit(9);
    return ((int (*)())dlsym(RTLD_NEXT, "sigprocmask"))(how, set, before); }`;

beforeAll(() =>
  Promise.all([
    here.agent("listed", { CFLAGS: "-O0 -DJOBCHECK_NO_PRCTL -DJOBCHECK_NO_WAITID" }),
    here.agent("blind", { CFLAGS: "-O0 -DJOBCHECK_NO_PRCTL -DJOBCHECK_NO_PROCFS" }),
    here.sh(`cc ${here.write("init.c", INIT)} -o init`),
    here.sh(`cc -w -D_GNU_SOURCE -shared -fPIC ${here.write("living.c", NO_ZOMBIES)} -o living.so`),
    here.sh(`cc -w -D_GNU_SOURCE -shared -fPIC ${here.write("single.c", ONE_THREAD)} -o single.so -ldl`),
  ]),
);

it.each(["listed", "blind"])(
  "with no subreaper, %s sees an orphan end if init reaps it, and only then",
  async (name) => {
    expect(await replayed(name, ORPHAN_ENDS, `./init reap ./${name}`)).toMatchObject({ ...WHOLE, stats: { steps: 5 } });
    const { findings, unsupported } = await replayed(name, ORPHAN_ENDS, `./init leave ./${name}`);
    expect([findings, unsupported.includes("orphans")]).toEqual([[], true]);
  },
);

it.runIf(spawnSync("sh", ["-c", `${AS_INIT} true`]).status === 0)(
  "started as init, it reaps orphans itself",
  async () => {
    expect(await replayed("first", ORPHAN_ENDS, `${AS_INIT} ./blind`)).toMatchObject({ ...WHOLE, stats: { steps: 5 } });
  },
);

it("a table that lists no zombies still shows the child of a stopped process, and a stop that was waited for", async () => {
  const exec = `LD_PRELOAD=${here.path("living.so")} ./listed`;
  expect(await here.sh(`${exec} < /dev/null`)).toContain("faults=procfs:wrong");
  const family = "p0: fork p1; p1: fork p2; p0: kill p1 STOP; p0: wait p1 untraced; p0: kill p2 STOP; p0: kill p2 KILL";
  const rest = "p0: kill p1 CONT; p1: wait p2 -> p2 killed:KILL";
  expect(await replayed("living", `${family}; ${rest}`, exec)).toMatchObject({ ...WHOLE, stats: { steps: 8 } });
  expect(await replayed("unowned", "p0: signal CHLD ignore; p0: fork p1; p1: exit", exec)).toMatchObject({
    findings: [],
    incomplete: { "whether a process has left a zombie cannot be seen on this system": 1 },
  });
});

it("a process with threads does not call sigprocmask, which on macOS sets the mask of each", async () => {
  const steps = "p0: thread getpgrp; p0: block INT; p0: block HUP; p0: pthread_create; p0: type master0 line";
  const exec = `LD_PRELOAD=${here.path("single.so")} ./listed`;
  expect(await replayed("masks", steps, exec)).toMatchObject({ ...WHOLE, findings: [], stats: { steps: 5 } });
});

it("an exported test that is run as init does not take the end of an orphan for that of a round", async () => {
  const finding = "p0: fork p1; p0: fork p2; p0: fork p3; p1: exit; p2: exit; p0: wait -1 -> p2 exited:0";
  const { stdout } = await here.jobcheck("export", here.write("order.jc", script(finding)), "--profile", "linux");
  expect(stdout).toContain("#define ROUNDS");
  const test = await built(here, "order", `${stdout}\nint prctl(int option, ...) { return (void)option, -1; }\n`);
  const ran = await here.attempt(`${AS_INIT} ${test}`);
  expect([ran.status, ran.stdout.match(/^pass/gm)?.length]).toEqual([0, 100]);
});
