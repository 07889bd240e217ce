// Public reports that only a real agent can meet, laid over the C library. The rest are in faults/prompt.ts.
import { beforeAll, expect, it } from "vitest";
import { idsOf, workspace } from "../support/command.js";
import { preloading } from "../support/preload.js";

const here = workspace();
const PROBES = ["--no-scenarios", "--runs", "1", "--length", "1", "--seed", "1", "--no-save"];

beforeAll(() => here.agent("agent", { CFLAGS: "-O0" }));

it("a process that starts in group 0 and session 0 is found", async () => {
  const source = `static int has_left;
    pid_t setsid(void) { has_left = 1; return REAL(setsid)(); }
    pid_t getpgrp(void) { return has_left ? REAL(getpgrp)() : 0; }
    pid_t getsid(pid_t pid) { return pid == 1 ? 1 : has_left || pid ? REAL(getsid)(pid) : 0; }`;
  const { findings } = await here.report(
    "check",
    "--exec",
    await preloading(here, "zero", source, "./agent"),
    ...PROBES,
  );
  expect(idsOf(findings)).toEqual(["probe.holds/inherited/wrong"]);
});

it("a fork that gives out the id of a group with members is found, where a pid namespace can be made", async () => {
  // In the namespace, pid 1 is told that its child has the id that it had put next in turn.
  const source = `static pid_t wanted, given;
    ssize_t write(int fd, const void *text, size_t size) { if (getpid() == 1) wanted = atoi(strndup(text, size)) + 1; return REAL(write)(fd, text, size); }
    pid_t fork(void) { pid_t asked = wanted; wanted = 0; given = REAL(fork)(); return given > 0 && asked ? asked : given; }
    pid_t waitpid(pid_t pid, int *status, int options) { return getpid() != 1 ? REAL(waitpid)(pid, status, options) : REAL(waitpid)(given, status, options) > 0 ? pid : -1; }`;
  const sound = await here.report("check", "--exec", "./agent", ...PROBES);
  const { findings } = await here.report(
    "check",
    "--exec",
    await preloading(here, "reuse", source, "./agent"),
    ...PROBES,
  );
  expect([sound.findings, sound.unsupported.includes("pid-reuse")]).toEqual([[], false]);
  expect(idsOf(findings)).toEqual(["probe.holds/reuse/wrong"]);
});

it("a console that opens only in its own session is found, and tmux is not said to work", async () => {
  // A pseudo-terminal whose master the agent never sees stands for the console.
  const holder = `#define _GNU_SOURCE
    #include <fcntl.h>
    #include <stdlib.h>
    #include <unistd.h>
    int main(int count, char **words) {
      int master = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
      unlink("console");
      return unlockpt(master) || symlink(ptsname(master), "console") || system(words[1]);
    }`;
  await here.sh(`cc -w ${here.write("holder.c", holder)} -o holder`);
  const source = `int open(const char *path, int flags, ...) {
    int own = REAL(open)("/dev/tty", O_RDWR | O_NOCTTY);
    if (own >= 0) close(own);
    if (strstr(path, "console") && own < 0 && getsid(0) != getsid(getppid())) return errno = ENXIO, -1;
    return REAL(open)(path, flags, 0600); }`;
  const flags = ["--terminal", here.path("console"), "--seed", "1", "--runs", "0", "--no-save"];
  const exec = `./holder '${await preloading(here, "console", source, "./agent")}'`;
  const { findings, programs } = await here.report("check", "--exec", exec, ...flags);
  expect(findings).toContainEqual(
    expect.objectContaining({ call: "open", observed: expect.stringContaining("ENXIO") }),
  );
  expect(programs.find(({ name }) => name === "tmux").works).toEqual([]);
});
