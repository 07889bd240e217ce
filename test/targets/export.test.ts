// Exports of the steps that are more than one plain call, on this machine's kernel.
import { describe, expect, it } from "vitest";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { lackedBy } from "../../properties/generate/support.js";
import { scenarios } from "../../properties/scenarios/index.js";
import { capabilitiesIn } from "../../spec/capabilities.js";
import { linux } from "../../spec/profiles/linux.js";
import { BARE_CAN } from "../bench/bare.js";
import { workspace } from "../support/command.js";
import { built, certainPart, exportsOf, soundStatus, stepsOf } from "../support/exports.js";

const here = workspace();
const PLAIN = new Set(capabilitiesIn(BARE_CAN));
const isFurther = (step) => lackedBy(step, PLAIN) !== undefined;

/** The last of a step's tests is about what it did to a process, where it did anything. */
const lastTestOf = (steps) => exportsOf(steps).at(-1) ?? lastTestOf(steps.slice(0, -1));

async function expectToPass(name, steps) {
  const { status, stdout } = await here.attempt(await built(here, name, lastTestOf(steps)));
  expect(status, stdout).toBe(soundStatus(steps));
}

describe.concurrent("a sound kernel passes", () => {
  it.each(scenarios().filter(({ steps }) => steps.some(isFurther)))("$name", ({ name, steps }) =>
    expectToPass(name, steps),
  );

  const generated = new ScriptSource(1, shapeOf({ profile: linux, privileged: true, maxSteps: 40 }))
    .take(12)
    .map(({ steps }) => certainPart(steps))
    .filter((steps) => steps.some(isFurther))
    .map((steps, index) => ({ index, steps: steps.slice(0, steps.findLastIndex(isFurther) + 1) }));
  it.each(generated.slice(0, 6))("generated script $index", ({ index, steps }) => expectToPass(`g${index}`, steps));

  it("an exec by a user who cannot enter the test's folder", async () => {
    await here.sh("mkdir -m 700 private");
    await expectToPass("private/exec", stepsOf("p0: setuid u1; p0: exec; p0: spawn p1; p1: open tty1"));
  });
});

const FAULTS = [
  {
    name: "waitid-collects",
    steps: "p0: fork p1; p1: exit; p0: waitid p1 nowait; p0: waitid p1",
    code: "int waitid(idtype_t t, id_t i, siginfo_t *s, int o) { return syscall(SYS_waitid, t, i, s, o & ~WNOWAIT, 0); }",
  },
  {
    name: "wait-wakes-for-a-stop",
    steps: "p0: signal CHLD default; p0: fork p1; p0: wait p1 blocking; p1: raise STOP",
    about: /EXPECT\(state_of\(0\) == BLOCKED/,
    code: "pid_t waitpid(pid_t p, int *s, int o) { return wait4(p, s, o | WUNTRACED, 0); }",
  },
  {
    name: "interrupted-read-gives-0",
    steps: "p0: fork p1; p1: read tty0 blocking; p0: kill p1 INT",
    about: /EXPECT\(.*EINTR/,
    code: "ssize_t read(int f, void *b, size_t n) { long r = syscall(SYS_read, f, b, n); return r < 0 && n == 512 ? 0 : r; }",
  },
  {
    name: "anyone-may-signal",
    steps: "p0: fork p1; p1: setuid u1; p1: kill p0 0",
    code: "int kill(pid_t p, int s) { return syscall(SYS_kill, p, s) < 0 && errno != EPERM ? -1 : 0; }",
  },
  {
    name: "subreaper-adopts-nobody",
    steps: "p0: subreaper; p0: fork p1; p1: fork p2; p1: exit; p2: getppid",
    code: "int prctl(void) { return 0; }",
  },
  {
    name: "second-thread-has-no-session",
    steps: "p0: fork p1; p1: pthread_create leave; p1: setsid",
    code: "pid_t setsid(void) { return gettid() == getpid() ? syscall(SYS_setsid) : (errno = EPERM, -1); }",
  },
];

describe.concurrent("a fault laid over the C library fails the test", () => {
  const HEADERS = ["errno.h", "signal.h", "sys/syscall.h", "sys/wait.h", "unistd.h"];

  it.each(FAULTS)("$name", async ({ name, steps: text, about = /EXPECT/, code }) => {
    const steps = stepsOf(text);
    const source = [...HEADERS.map((header) => `#include <${header}>`), code].join("\n");
    await here.sh(`cc -D_GNU_SOURCE -shared -fPIC ${here.write(`${name}-fault.c`, source)} -o ${name}.so`);
    const test = await built(
      here,
      name,
      exportsOf(steps).find((each) => about.test(each)),
    );
    const runs = [await here.attempt(test), await here.attempt(`LD_PRELOAD=${here.path(`${name}.so`)} ${test}`)];
    expect(runs.map(({ status }) => status)).toEqual([soundStatus(steps), soundStatus(steps) || 1]);
  });
});
