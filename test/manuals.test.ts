// Each testable statement of the five manual pages: the trace that it allows, and one that it forbids.
import { describe, expect, it } from "vitest";
import { judge } from "../cli/library/index.js";
import { script } from "./support/command.js";

const OWN = "p0: tiocsctty tty0 -> ok";
const BACKGROUND = `${OWN}; p0: fork p1; p1: setpgid 0 0 -> ok`;
const NO_FOREGROUND = `${BACKGROUND}; p0: signal TTOU ignore; p0: tcsetpgrp tty0 p1 -> ok; p1: exit; p0: wait p1 -> p1`;
const LINGERING = "p0: fork p1; p1: setpgid 0 0 -> ok; p1: fork p2; p1: setpgid 0 p0 -> ok";
const PIPELINE = "p0: fork p1; p0: setpgid p1 p1 -> ok; p0: fork p2; p0: setpgid p2 p1 -> ok";
const CHILD = `${OWN}; p0: fork p1; p1: setsid -> p1; = p1`;

const PAGES = {
  posix: [
    ["tcgetpgrp.returns-foreground", `${BACKGROUND}; p0: tcsetpgrp tty0 p1 -> ok; p1: tcgetpgrp tty0 ->`, "p1", "p0"],
    ["tcgetpgrp.no-foreground", `${NO_FOREGROUND}; p0: tcgetpgrp tty0 ->`, "other", "0"],
    ["tcgetpgrp.no-foreground", `${NO_FOREGROUND}; p0: tcgetpgrp tty0 ->`, "p1", "p0"],
    ["tcgetpgrp.background-allowed", `${BACKGROUND}; p1: tcgetpgrp tty0 ->`, "p0", "EINTR"],
    ["tcgetpgrp.ebadf", "p0: tcgetpgrp badfd ->", "EBADF", "EINVAL"],
    ["tcgetpgrp.enotty", "p0: tcgetpgrp tty0 ->", "ENOTTY", "p0"],
    ["tcgetpgrp.enotty", `${OWN}; p0: tcgetpgrp tty1 ->`, "ENOTTY", "p0"],
  ],
  linux: [
    ["tcgetsid.returns-sid", `${BACKGROUND}; p0: tcsetpgrp tty0 p1 -> ok; p1: tcgetsid tty0 ->`, "p0", "p1"],
    ["tcgetsid.ebadf", "p0: tiocsctty tty0 -> ok; p0: tcgetsid badfd ->", "EBADF", "ENOTTY"],
    ["tcgetsid.enotty", "p0: tcgetsid tty0 ->", "ENOTTY", "EACCES"],
    ["tcgetsid.enotty", `${OWN}; p0: tcgetsid tty1 ->`, "ENOTTY", "p0"],
    ["tcgetsid.same-as-ioctl", `${OWN}; p0: tiocgsid tty0 ->`, "p0", "0"],
    ["thread.shares-ids", `${OWN}; p0: thread tcgetsid tty0 ->`, "p0", "ENOTTY"],
  ],
  "sunos-5.10": [
    ["tcgetsid.returns-sid", `${NO_FOREGROUND}; p0: tcgetsid tty0 ->`, "p0", "EACCES"],
    ["tcgetsid.eacces-not-controlling", "p0: tcgetsid tty0 ->", "EACCES", "ENOTTY"],
    ["tcgetsid.ebadf", "p0: tiocsctty tty0 -> ok; p0: tcgetsid badfd ->", "EBADF", "ENOTTY"],
    ["tcgetsid.enotty-not-a-terminal", "p0: tiocsctty tty0 -> ok; p0: tcgetsid nontty ->", "ENOTTY", "EACCES"],
  ],
  "hp-ux": [
    ["tcgetsid.returns-sid", `${OWN}; p0: tcgetsid tty0 ->`, "p0", "0"],
    ["tcgetsid.background-allowed", `${BACKGROUND}; p1: tcgetsid tty0 ->`, "p0", "EINTR"],
    ["tcgetsid.eacces-no-foreground", `${NO_FOREGROUND}; p0: tcgetsid tty0 ->`, "EACCES", "p0"],
    ["tcgetsid.ebadf", "p0: tiocsctty tty0 -> ok; p0: tcgetsid badfd ->", "EBADF", "ENOTTY"],
    ["tcgetsid.enotty", "p0: tcgetsid tty0 ->", "ENOTTY", "EACCES"],
    ["tcgetsid.enotty", `${OWN}; p0: tcgetsid tty1 ->`, "ENOTTY", "EACCES"],
  ],
  unixware: [
    ["setsid.new-session", CHILD, "sid=p1", "sid=p0"],
    ["setsid.new-group", CHILD, "pgid=p1", "pgid=p0"],
    ["setsid.no-ctty", CHILD, "ctty=none", "ctty=tty0"],
    ["setsid.returns-pgid", "p0: fork p1; p1: setsid ->", "p1", "0"],
    ["setsid.eperm-group-leader", "p0: fork p1; p1: setpgid 0 0 -> ok; p1: setsid ->", "EPERM", "p1"],
    ["setsid.eperm-pgid-in-use", `${LINGERING}; p1: setsid ->`, "EPERM", "p1"],
    ["setsid.pipeline-leader", `${PIPELINE}; p1: setsid ->`, "EPERM", "p1"],
    ["setsid.after-fork", `${PIPELINE}; p1: fork p3; p1: exit; p3: setsid ->`, "p3", "EPERM"],
    ["thread.shares-ids", "p0: fork p1; p1: thread setsid -> p1; = p1", "sid=p1", "sid=p0"],
  ],
};

describe.each(Object.entries(PAGES))("%s", (profile, statements) => {
  it.each(statements)("%s: %s %s, not %s", (clause, steps, right, wrong) => {
    const judged = (ending) => judge(script(`${steps} ${ending}`), { profile });
    expect(judged(right).findings).toEqual([]);
    expect(judged(right).clauses.exercised).toContain(clause);
    expect(judged(wrong).findings.flatMap((finding) => [finding.clause, ...finding.related])).toContain(clause);
  });
});
