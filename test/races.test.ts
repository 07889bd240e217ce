import { describe, expect, it } from "vitest";
import { check, judge, memoryAdapter, replay } from "../cli/library/index.js";
import { script } from "./support/command.js";

const JOB = "p0: tiocsctty tty0; p0: fork p1; p1: setpgid 0 0";
const findingsOf = (text, profile = "posix") => judge(script(text), { profile }).findings;

describe("a race", () => {
  it.each([
    "p0: fork p1; p0: racing setpgid p1 p1 -> ok; p1: racing setsid -> EPERM",
    "p0: fork p1; p0: racing setpgid p1 p1 -> EPERM; p1: racing setsid -> p1",
    "p0: fork p1; p1: racing setsid -> p1; p0: racing getsid p1 -> p1; p0: racing getpgid p1 -> p0",
    "p0: fork p1; p0: racing kill p1 KILL -> ok; p1: racing setsid; = p1 state=zombie sid=p0",
    "p0: fork p1; p0: racing kill p1 KILL -> ok; p1: racing setsid; = p1 state=zombie sid=p1",
    "p0: fork p1; p0: racing exit; p1: racing getppid -> other; p1: racing getpgid p0 -> p0",
    `${JOB}; p0: racing killpg p1 KILL -> ok; p1: racing fork p2; = p2 state=reaped`,
    `${JOB}; p0: kill p1 STOP; p0: kill p1 CONT; p1: racing exit; p0: racing wait p1 untraced continued -> 0`,
  ])("passes: %s", (text) => expect(findingsOf(text)).toEqual([]));

  it.each([
    "p0: fork p1; p0: racing setpgid p1 p1 -> ok; p1: racing setsid -> p1",
    "p0: fork p1; p0: racing setpgid p1 p1 -> ok; p1: racing exec -> ok; = p1 pgid=p0",
    "p0: fork p1; p1: racing setsid -> p1; p0: racing getpgid p1 -> p1; p0: racing getsid p1 -> p0",
    `${JOB}; p0: racing killpg p1 KILL -> ok; p1: racing fork p2; = p2 state=running`,
  ])("fails, and says what each order gives: %s", (text) => {
    const [finding] = findingsOf(text);
    expect(finding.clause).toBe("race.some-order");
    expect(finding.race.orders.length).toBeGreaterThan(1);
  });

  it.each([
    `${JOB}; p1: racing tcsetpgrp tty0 p0 -> ENOTTY; p0: racing setpgid p1 p0 -> ok`,
    `${JOB}; p0: racing exit; p1: racing tcgetpgrp tty0 -> 0`,
    `${JOB}; p0: racing kill p1 STOP; p0: racing killpg p1 STOP; p1: racing fork p2; = p2 state=running`,
  ])("that Linux gets wrong passes under linux alone: %s", (text) => {
    expect(findingsOf(text, "linux")).toEqual([]);
    expect(findingsOf(text)).toHaveLength(1);
  });

  it.each([
    [
      "openbsd",
      "p0: signal CHLD ignore; p0: fork p1; p1: racing exit; p0: racing wait -1 -> ECHILD; p0: racing getpgid p1 -> p0",
      0,
    ],
    ["openbsd", "p0: fork p1; p1: racing exit; p0: racing wait -1 -> ECHILD; p0: racing getpgid p1 -> p0", 1],
    ["netbsd", `${JOB}; p0: racing exit; p1: racing tcgetpgrp tty0 -> ENOTTY`, 0],
    ["netbsd", `${JOB}; p0: racing getpgrp; p1: racing tcgetpgrp tty0 -> ENOTTY`, 1],
  ])("under %s may see an exit half done: %s has %i findings", (profile, text, count) =>
    expect(findingsOf(text, profile)).toHaveLength(count),
  );

  it("is no cause of its own where a fault that is found later accounts for it", () => {
    const job = "p0: fork p1; p0: setpgid p1 0; p1: fork p2; p2: fork p3";
    const race = `${job}; p1: racing exit; p3: racing kill 0 STOP -> ok; = p2 state=running caught=CHLD,CONT`;
    const plain = `${job}; p3: kill p3 STOP -> stopped; p1: exit; = p2 caught=CHLD,CONT; = p3 caught=HUP,CONT`;
    expect(findingsOf(race, "linux")).toMatchObject([{ clause: "race.some-order" }]);
    const { causes } = judge(script(`== race; ${race}; == plain; ${plain}`), { profile: "linux" });
    expect(causes).toMatchObject([{ clause: "exit.orphan-hup-cont" }]);
  });

  it("may find an id whose last user has just gone, but not one that went before it", () => {
    const ended = "p0: tiocsctty tty0; p0: fork p1; p0: fork p2; p1: exit";
    const refused = "p2: racing tcsetpgrp tty0 p1 -> EPERM";
    expect(findingsOf(`${ended}; p0: racing wait p1; ${refused}`, "linux")).toEqual([]);
    expect(findingsOf(`${ended}; p0: wait p1; p0: racing getpgrp; ${refused}`, "linux")).toHaveLength(1);
  });

  it.each([
    ["p0: racing setsid", /:1: a race is between two processes/],
    ["p0: fork p1; p0: racing exit; p1: racing exit; p0: setsid", /:2: no step can follow a race/],
    ["p0: fork p1; p0: racing read tty0", /:2: read cannot be part of a race/],
    ["p0: fork p1; p0: racing wait -1; p1: racing kill p0 HUP", /:2: .* may be reaped/],
  ])("is refused where it cannot be run: %s", (text, error) => expect(() => judge(script(text))).toThrow(error));

  it("is never sent to an adapter, and is then no pass", async () => {
    const report = await replay(memoryAdapter(), script("p0: fork p1; p0: racing setpgid p1 0; p1: racing setsid"));
    expect(report).toMatchObject({ interrupted: true, incomplete: { "the target lacks races": 1 } });
    await expect(check(memoryAdapter(), { races: true })).rejects.toThrow(/cannot run races/);
  });
});
