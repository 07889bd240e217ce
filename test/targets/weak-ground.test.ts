// Faults in what the agent leans on, laid over the C library.

import { beforeAll, describe, expect, it } from "vitest";
import { agentCommand } from "../../cli/library/index.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { idsOf, script, workspace } from "../support/command.js";
import { preloading } from "../support/preload.js";
import { newMark, until } from "../support/processes.js";

const here = workspace();
const FEW = ["--seed", "1", "--no-scenarios", "--runs", "2", "--length", "10", "--step-timeout", "1", "--no-save"];
const faulty = (name, source, agent = "./agent") => preloading(here, name, source, agent);

const replayed = (name, text, exec) =>
  here.report("replay", here.write(`${name}.jc`, script(text)), "--exec", exec, "--no-save", "--profile", "linux");
const TYPING = "p0: tiocsctty tty0; p0: write tty0; p0: type master0 intr; p0: type master0 line; p0: read tty0";
const WHOLE = { status: 0, incomplete: {} };

beforeAll(() =>
  Promise.all([here.agent("agent", { CFLAGS: "-O0" }), here.agent("blind", { CFLAGS: "-O0 -DJOBCHECK_NO_PROCFS" })]),
);

describe.concurrent("a fault in what the agent leans on is a cause of its own, and no step is blamed", () => {
  it("waitid leaves si_code 0, and there is no /proc", async () => {
    const source = `int waitid(idtype_t type, id_t id, siginfo_t *info, int options) {
      int result = REAL(waitid)(type, id, info, options); info->si_code = 0; return result; }`;
    const exec = await faulty("waitid", source, "./blind");
    const flags = ["check", "--exec", exec, ...FEW, "--baseline", "waitid-known.jc"];
    const { causes } = await here.report(...flags, "--update-baseline");
    expect(causes).toMatchObject([{ title: expect.stringMatching(/^waitid/), severity: "posix" }]);
    const { stdout } = await here.jobcheck("check", "--exec", exec, ...FEW);
    expect(stdout).toMatch(
      /It got for a stop: another pid or code[\s\S]*unchecked: waitid[\s\S]*jobcheck export probe/,
    );
    await here.jobcheck("export", "probe.holds/waitid/wrong", "-o", "probe.c");
    await here.sh("cc -O0 -pthread -DJOBCHECK_NO_PROCFS probe.c -o probe");
    const tests = await Promise.all(["./probe", exec.replace("./blind", "./probe")].map((each) => here.attempt(each)));
    expect(tests.map(({ status }) => status)).toEqual([0, 1]);
    expect(await here.report(...flags)).toMatchObject({ status: 0, known: [{ id: "probe.holds/waitid/wrong" }] });
    expect(await here.report(...flags.with(2, "./blind"))).toMatchObject({ fixed: ["probe.holds/waitid/wrong"] });
    const life = "p0: fork p1; p0: kill p1 STOP; p0: kill p1 CONT; p1: exec; p1: exit; p0: wait p1";
    expect(await replayed("life", life, exec)).toMatchObject({ ...WHOLE, stats: { steps: 6 } });
  });

  it("waitid collects a continuation in spite of WNOWAIT", async () => {
    const source = `int waitid(idtype_t type, id_t id, siginfo_t *info, int options) {
      int result = REAL(waitid)(type, id, info, options);
      if (!result && info->si_code == CLD_CONTINUED) REAL(waitid)(P_PID, info->si_pid, info, WCONTINUED | WNOHANG);
      return result; }`;
    const exec = await faulty("continued", source);
    const life = "p0: fork p1; p0: kill p1 STOP; p0: kill p1 CONT; p0: wait p1 continued";
    expect(await replayed("continued", life, exec)).toMatchObject(WHOLE);
    expect(idsOf((await here.report("check", "--exec", exec, ...FEW)).findings)).toEqual(["probe.holds/waitid/wrong"]);
  });

  it("a read of a master ignores O_NONBLOCK", async () => {
    const source = `ssize_t read(int fd, void *to, size_t size) {
      if (is_master(fd)) fcntl(fd, F_SETFL, O_RDWR); return REAL(read)(fd, to, size); }`;
    const exec = await faulty("blocking", source);
    const [report, typing] = await Promise.all([
      here.report("check", "--exec", exec, ...FEW),
      here.report("replay", here.write("blocking.jc", script(TYPING)), "--exec", exec, "--step-timeout", "2"),
    ]);
    expect(idsOf(report.findings)).toEqual(["probe.holds/nonblocking/hang"]);
    expect(typing).toMatchObject(WHOLE);
  });

  it("opening /dev/tty brings the whole target down", async () => {
    // The process that the command starts stands for the machine.
    const source = `int open(const char *path, int flags, ...) {
      if (!strcmp(path, "/dev/tty")) { kill(atoi(getenv("MACHINE")), SIGKILL); pause(); } return REAL(open)(path, flags, 0); }`;
    const { env, stats } = newMark();
    const exec = `exec env TEST_MARK=${env.TEST_MARK} MACHINE=$$ ${await faulty("devtty", source)}`;
    const report = await here.report("check", "--exec", exec, ...FEW);
    expect(report).toMatchObject({ findings: [{ id: "probe.holds/devtty/crash" }], stats: { generated: 2 } });
    expect(report.unsupported).toContain("devtty");
    await until(() => stats().length === 0);
  });

  it("setsid fails, so that no script can be run in safety", async () => {
    const exec = await faulty("setsid", "pid_t setsid(void) { errno = EPERM; return -1; }");
    const report = await here.report("check", "--exec", exec, ...FEW);
    expect(report).toMatchObject({ status: 1, findings: [{ id: "probe.holds/setsid/wrong" }], stats: { steps: 0 } });
  });

  it("kill does nothing, so that no script could be cleaned up", async () => {
    const report = await here.report(
      "check",
      "--exec",
      await faulty("kill", "int kill(pid_t pid, int number) { return 0; }"),
      ...FEW,
    );
    expect(report).toMatchObject({ status: 1, findings: [{ id: "probe.holds/kill/wrong" }], stats: { steps: 0 } });
  });

  it("a line cannot be read while more is behind it", async () => {
    const source = `#include <sys/mman.h>
      static char *last;
      __attribute__((constructor)) static void share(void) { last = mmap(0, 1, 3, MAP_SHARED | MAP_ANONYMOUS, -1, 0); }
      ssize_t write(int fd, const void *from, size_t size) {
        if (size && is_master(fd)) *last = ((char *)from)[size - 1];
        return REAL(write)(fd, from, size); }
      ssize_t read(int fd, void *to, size_t size) {
        if (*last != '#' || !isatty(fd) || is_master(fd)) return REAL(read)(fd, to, size);
        errno = EAGAIN; return -1; }`;
    const exec = await faulty("behind", source);
    expect(await replayed("behind", "p0: type master0 line; p0: read tty0", exec)).toMatchObject(WHOLE);
    expect(await here.sh(`${exec} < /dev/null`)).toContain("faults=read-ahead:wrong");
    const withKey = "p0: tcsetattr tty0 noflsh; p0: type master0 line; p0: type master0 intr; p0: read tty0";
    expect(await replayed("key", withKey, exec)).toMatchObject({
      findings: [],
      incomplete: { "the mark behind a typed key may hide a line": 1 },
    });
  });

  it("what is typed behind an unread line is not echoed", async () => {
    const source = `static char last;
      ssize_t write(int fd, const void *from, size_t size) {
        if (!size || !is_master(fd)) return REAL(write)(fd, from, size);
        size_t passed = 0;
        for (; passed < size && last != '\\n'; passed++) last = ((char *)from)[passed];
        return REAL(write)(fd, from, passed) < 0 ? -1 : size; }`;
    const exec = await faulty("unechoed", source);
    const report = await here.report("check", "--exec", exec, ...FEW, "--length", "1", "--profile", "linux");
    expect(idsOf(report.findings)).toEqual(["probe.holds/echo-ahead/wrong"]);
    expect(await replayed("one-line", "p0: type master0 line; p0: read tty0", exec)).toMatchObject(WHOLE);
    expect(await replayed("ahead", "p0: type master0 line; p0: type master0 intr", exec)).toMatchObject({
      findings: [],
      incomplete: { "typed input was not echoed": 1 },
    });
  });

  it("a zombie goes in a step in which nobody waits", async () => {
    const source = "int killpg(pid_t group, int number) { waitpid(-1, 0, WNOHANG); return kill(-group, number); }";
    const text = "p0: fork p1; p1: exit; p0: killpg p0 WINCH; p0: getsid p1";
    const { findings } = await replayed("vanishing", text, await faulty("vanishing", source));
    expect(findings).toMatchObject([{ call: "killpg", summary: expect.stringMatching(/reaped/) }]);
  });

  it("a slave is no terminal", async () => {
    const exec = await faulty("slave", "int tcgetattr(int fd, struct termios *to) { errno = ENOTTY; return -1; }");
    const report = await here.report("check", "--exec", exec, ...FEW);
    expect(idsOf(report.findings)).toEqual(["probe.holds/terminals/wrong"]);
    expect(report.unsupported).toContain("terminals");
  });

  it("select fails", async () => {
    const source =
      "#include <sys/select.h>\nint select(int n, fd_set *a, fd_set *b, fd_set *c, struct timeval *t) { errno = EFAULT; return -1; }";
    const report = await here.report("check", "--exec", await faulty("select", source), ...FEW);
    expect(report).toMatchObject({ findings: [{ id: "probe.holds/select/wrong" }], stats: { generated: 2 } });
  });

  it("a subreaper adopts nobody", async () => {
    const exec = await faulty("reaper", "int prctl() { return 0; }");
    // Nothing hangs here, and under a short limit a busy machine may be found to lack more.
    const report = await here.report("check", "--exec", exec, ...FEW, "--step-timeout", "5");
    expect(report.findings).toMatchObject([{ id: "probe.holds/subreaper/wrong" }]);
    // Orphans are then up to this machine's init: see watching.test.ts.
    const lacks = report.unsupported.filter((name) => name !== "orphans");
    expect(lacks).toEqual(["subreaper", "exit-signals", "clear-handlers"]);
  });
});

describe.concurrent("the agent goes on another way", () => {
  it("where a key flushes what was written with it", async () => {
    const source = `ssize_t write(int fd, const void *from, size_t size) {
      return size > 1 && *(char *)from == 3 && is_master(fd) ? REAL(write)(fd, from, 1) + size - 1 : REAL(write)(fd, from, size); }`;
    expect(await replayed("flush", TYPING, await faulty("flush", source))).toMatchObject(WHOLE);
  });

  it("where waitpid takes a stop for an exit", async () => {
    const source = `pid_t waitpid(pid_t pid, int *status, int options) {
      pid = REAL(waitpid)(pid, status, options); if (status && WIFSTOPPED(*status)) *status = 0; return pid; }`;
    const { findings } = await replayed(
      "status",
      "p0: fork p1; p0: kill p1 STOP; p0: wait p1 untraced",
      await faulty("status", source),
    );
    expect(findings).toMatchObject([{ call: "wait", observed: "p1 exited:0" }]);
  });

  it("where /proc does not tell who is on a CPU, and no sleeper is waited for after input that was refused", async () => {
    const source = `int open(const char *path, int flags, ...) { return REAL(open)(strstr(path, "/syscall") ? "" : path, flags); }`;
    const steps = "p0: fork p1; p0: close master0; p1: read tty0 blocking; p0: type master0 line";
    const flags = ["--exec", await faulty("cpu", source), "--no-save", "--step-timeout", "3000"];
    expect(await here.report("replay", here.write("cpu.jc", script(steps)), ...flags)).toMatchObject(WHOLE);
  });

  it("where getsid ignores its argument", async () => {
    const exec = await faulty("getsid", "pid_t getsid(pid_t pid) { return REAL(getsid)(0); }");
    expect(await replayed("silent", "p0: fork p1; p0: kill p1 STOP", exec)).toMatchObject(WHOLE);
  });

  it("where capget gives root no capabilities", async () => {
    const source = `long syscall(long number, ...) { if (number == SYS_capget) return 0; errno = ENOSYS; return -1; }
      uid_t geteuid(void) { return 0; }`;
    expect(await here.sh(`${await faulty("capget", source)} < /dev/null`)).toContain("privileged=unknown");
  });
});

it("offline, a wrong tcgetpgrp is one cause, and nothing is blamed on its word", async () => {
  const exec = await faulty(
    "reader",
    "pid_t tcgetpgrp(int fd) { return (pid_t)REAL(tcgetpgrp)(fd) < 0 ? -1 : getsid(0); }",
  );
  const text = "p0: tiocsctty tty0; p0: spawn p1 group=0; p0: tcsetpgrp tty0 p1; p0: tcgetpgrp tty0; p0: read tty0";
  await here.jobcheck("pack", here.write("reader.jc", script(text)), "-o", "reader.pack");
  const { causes, findings } = await here.report(
    "judge",
    here.write("reader.log", await here.sh(`${exec} < reader.pack`)),
    "--no-save",
  );
  expect([causes.length, findings.map(({ call }) => call)]).toEqual([1, ["tcgetpgrp"]]);
});

it("a finding that shows only after other scripts has an entry, and its guard is quiet", async () => {
  const source = `static int scripts; pid_t fork(void) { scripts++; return REAL(fork)(); }
    int tcdrain(int fd) { errno = EBUSY; return scripts > 40 && isatty(fd) ? -1 : REAL(tcdrain)(fd); }`;
  const flags = [
    "check",
    "--exec",
    await faulty("worn", source),
    "--seed",
    "1",
    "--runs",
    "0",
    "--no-save",
    "--baseline",
    "worn.jc",
  ];
  await here.jobcheck(...flags, "--update-baseline");
  expect(here.read("worn.jc")).toMatch(/^== .*tcdrain/m);
  expect(await here.report(...flags)).toMatchObject({ status: 0, findings: [], fixed: [] });
});

it("a child whose parent died before it could tell its pid does not get into the next script", async () => {
  const source = `#include <spawn.h>
    int posix_spawn(pid_t *pid, const char *path, const posix_spawn_file_actions_t *actions, const posix_spawnattr_t *attributes,
                    char *const *argv, char *const *envp) {
      REAL(posix_spawn)(pid, path, actions, attributes, argv, envp); return raise(SIGKILL); }`;
  const text = "== first; p0: spawn p1; == second; p0: fork p1; p1: setsid; p1: getsid 0; p1: getpgrp; p1: getppid";
  const { findings } = await replayed("stray", text, await faulty("stray", source));
  expect(findings).toMatchObject([{ call: "spawn", kind: expect.not.stringMatching(/hang/) }]);
});

it("an orphan that is out of sight, and slow to die, does not get into the next script", async () => {
  const source = `int prctl() { return -1; }
    int kill(pid_t pid, int number) {
      siginfo_t info;
      int is_child = REAL(waitid)(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
      return number == SIGKILL && !is_child && getsid(pid) == pid ? 0 : REAL(kill)(pid, number); }`;
  const text =
    "== first; p0: fork p1; p1: fork p2; p2: setsid; p1: exit; == second; p0: fork p1; p0: fork p2; p2: setpgid 0 0; p2: getppid; p2: getsid 0";
  expect(await replayed("lingering", text, await faulty("lingering", source, "./blind"))).toMatchObject(WHOLE);
});

it("a target that leaks its terminals is started again, so that its other faults are found", async () => {
  const source = `static int count; int posix_openpt(int flags) { errno = ENOSPC; return ++count > 16 ? -1 : REAL(posix_openpt)(flags); }
    pid_t getppid(void) { return 0; }`;
  const report = await here.report("check", "--exec", await faulty("leak", source), ...FEW, "--runs", "48");
  expect(report).toMatchObject({ status: 1, stats: { generated: 48 } });
  expect(Object.keys(report.incomplete)).toContainEqual(expect.stringMatching(/out of pseudo-terminals.*leaking/));
});

it("a target that leaks until the agent itself has no memory is started again", async () => {
  const source = `static int count; pid_t fork(void) { pid_t pid = REAL(fork)(); count = pid ? count + 1 : 0; return pid; }
    int open(const char *path, int flags, ...) { errno = ENOMEM; return count > 40 && !strcmp(path, "/dev/null") ? -1 : REAL(open)(path, flags); }
    pid_t getppid(void) { return 0; }`;
  const report = await here.report("check", "--exec", await faulty("memory", source), ...FEW, "--runs", "64");
  expect(report).toMatchObject({ status: 1, stats: { generated: 64 } });
  expect(Object.keys(report.incomplete)).toContainEqual(expect.stringMatching(/out of memory.*leaking/));
});

it("a target that wears out is told so, and the step that it hung in is not avoided", async () => {
  const source = `static int count; pid_t fork(void) { count++; return REAL(fork)(); }
    int setpgid(pid_t pid, pid_t pgid) {
      if (count > 40 && mkdir("worn-out", 0777) == 0) for (;;) pause();
      return REAL(setpgid)(pid, pgid); }`;
  const report = await here.report(
    "check",
    "--exec",
    await faulty("wear", source),
    ...FEW,
    "--runs",
    "64",
    "--length",
    "20",
  );
  expect(report.causes[0].title).toMatch(/^The system hangs now and then/);
  expect(Object.keys(report.incomplete).filter((reason) => reason.includes("hung"))).toEqual([]);
});

it("a call that is slow is not taken for a hang while its failure is shrunk", async () => {
  const source = `int tcflush(int fd, int queue) { long spun = clock(); while (clock() - spun < 700000); errno = EIO; return -1; }`;
  const target = await agentCommand(await faulty("slow", `#include <time.h>\n${source}`, here.path("agent"))).connect();
  const steps = scriptOf(parseScripts("p0: tcflush tty0")[0]);
  const traces = await target.run([steps, steps], true).finally(() => target.close());
  expect(traces).toMatchObject([{ steps: [{ result: "EIO" }] }, { steps: [{ result: "EIO" }] }]);
});
