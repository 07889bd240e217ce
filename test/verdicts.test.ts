// Traces on which a profile once gave the wrong verdict, each with the right one.
import { expect, it } from "vitest";
import { judge } from "../properties/judge/judge.js";
import { withPrograms } from "../properties/programs/breaks.js";
import { needs } from "../properties/programs/needs.js";
import { play } from "../properties/shrink/play.js";
import { withChoices } from "../spec/profile.js";
import { PROFILES, profileFor, profileNamed } from "../spec/profiles/index.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { script } from "./support/command.js";

/** `passes`, `not judged`, or the clause that is broken. */
function verdictOn(name, text) {
  const { failures, undecided, unjudged } = judge(
    { ...parseScripts(script(text))[0], privileged: true },
    profileNamed(name),
  );
  return failures[0]?.clause ?? (undecided || unjudged.length > 0 ? "not judged" : "passes");
}

const LOGIN = "p0: tiocsctty tty0 -> ok";
const JOB = `${LOGIN}; p0: spawn p1 group=0`;
const UNREAD = "p0: fork p1; p0: close master0; p1: kill p1 STOP; p0: write tty0 -> ok";
const TWO_ENDS = "p0: block CHLD; p0: fork p1; p0: fork p2; p1: exit; p2: exit";
const SET_ID = "p0: fork p1; p0: setuid u2 -> ok; p1: setuid u2 -> ok";
const SURVIVOR = `${LOGIN}; p0: fork p1; p0: exit`;
const HUNG_UP_SURVIVOR = `${LOGIN}; p0: fork p1; p0: close master0; p1: close master0; p0: exit`;
const LATE_READER = `${SURVIVOR}; p1: fork p2; p1: read tty0 blocking -> blocked`;
const BORROWER = `${LOGIN}; p0: vfork p1; p1: setpgid 0 0`;
const SLEEPING_BORROWER = "p0: fork p2; p0: vfork p1; p1: poll tty0 blocking -> blocked; p2: kill p1 TSTP";
const CONTINUED_TO_DIE =
  "p0: spawn p1 group=0; p1: signal CHLD catch nocldwait; p1: fork p2; p2: setpgid 0 0; p2: kill p2 STOP; p1: setpgid p2 p1 -> ok";
const LAST_LINK =
  "p0: fork p1; p1: setpgid 0 0; p1: fork p2; p1: fork p3; p0: spawn p4 group=p1; p4: signal HUP catch; p1: exit; p0: wait p1; p0: kill p2 STOP; p4: setpgid 0 p0 -> ok";
const JOINS = "p0: fork p1; p0: setpgid p1 0; p1: fork p2; p2: setpgid 0 p0; p1: kill p2 STOP; p1: setpgid 0 p0 -> ok";
const EXCLUSIVE = "p0: tiocexcl tty0 -> ok; p0: setuid u2 -> ok";
const FAILED_SPAWN = "p0: spawn p1 group=unused -> EPERM";
const NO_ZOMBIES = "p0: signal CHLD ignore; p0: fork p1; p0: fork p2; p0: wait p1 blocking -> blocked";
const TWO_HELD = `${LOGIN}; p0: signal TTOU default; p0: fork p1; p0: fork p2; p1: setpgid 0 0; p2: setpgid 0 0; p1: tcflush tty0 -> stopped; p2: tcflush tty0 -> stopped`;
const HELD_READER = `${JOB}; p0: signal TTIN default; p0: fork p2; p2: setpgid 0 0; p2: read tty0 -> stopped`;
const LAST_HOLDER = "p0: fork p1; p1: setsid; p1: tiocsctty master0 -> ok; p1: close tty0; p1: close master0; p0: exit";
const STOPPED_READER = `${JOB}; p1: fork p2; p2: signal TTIN catch; p1: read tty0 -> stopped; = p2 caught=TTIN`;
const STOPPED_SETTER = `${LOGIN}; p0: fork p1; p1: setpgid 0 0; p1: signal TTOU default; p1: signal HUP default; p1: tcsetattr tty0 -isig -> stopped`;
const LET_GO = `${JOB}; p0: block TTOU; p1: tcsetpgrp tty0 p0 -> stopped; p0: tcsetpgrp tty0 p1 -> ok`;
const FED_READER = `${LOGIN}; p0: spawn p1; p1: read tty0 blocking -> blocked; p0: kill p1 STOP; p0: type master0 line`;
const STALE_SETTER = `${JOB}; p0: block TTOU; p1: tcsetattr tty0 -> stopped; p0: tcsetattr tty0 keys-off; p0: tcsetpgrp tty0 p1`;
const ROBBED_READER = `${SURVIVOR}; p1: fork p2; p1: setpgid 0 0; p1: open tty0; p2: fork p3; p3: setsid; p1: signal CONT default; p1: signal TTIN default; p1: read tty0 -> stopped; p3: open tty0; p3: tiocsctty tty0 -> ok`;
const KILLED_STOPPED = "p0: spawn p1 group=0; p0: fork p2; p0: setpgid p2 p1; p0: kill p1 STOP; p0: kill p1 KILL";
const TWO_STOPS = "p0: block CHLD; p0: spawn p1 group=0; p0: spawn p2 group=p1; p0: killpg p1 STOP";
const WOKEN_BEHIND = `${JOB}; p0: tcsetpgrp tty0 p1; p1: read tty0 blocking; p0: block TTOU; p0: tcsetpgrp tty0 p0; = p1 state=blocked; p0: type master0 line; = p1 state=stopped`;
const DIES_OF_INT = "p0: spawn p1; p0: kill p1 STOP; p0: kill p1 INT; p0: kill p1 KILL";
const ZOMBIE_LINK = `${LOGIN}; p0: fork p1; p1: setpgid 0 0; p1: fork p2; p1: exit; p2: type master0 line`;

it.each([
  ["posix", `${UNREAD}; p0: tcdrain tty0 -> hang`, "not judged"],
  ["netbsd", `${UNREAD}; p0: tcdrain tty0 -> hang`, "not judged"],
  ["posix", `${LOGIN}; ${UNREAD}; p0: exit -> hang`, "not judged"],
  ["posix", `${UNREAD}; p0: tcdrain tty1 -> hang`, "call.returns"],
  ["posix", `${UNREAD}; p0: tcflush tty0 -> hang`, "call.returns"],
  ["posix", `${UNREAD}; p0: kill p1 CONT; p0: tcdrain tty0 -> hang`, "call.returns"],
  ["posix", "p0: write tty0 -> ok; p0: tcdrain tty0 -> hang", "call.returns"],
  ["linux", `${UNREAD}; p0: tcdrain tty0 -> hang`, "call.returns"],

  ["freebsd", `${TWO_ENDS}; p0: sigtimedwait -> p1 exited:0; p0: sigtimedwait -> p2 exited:0`, "passes"],
  ["posix", `${TWO_ENDS}; p0: sigtimedwait; p0: sigtimedwait -> p2 exited:0`, "passes"],
  ["posix", `${TWO_ENDS}; p0: sigtimedwait; p0: sigtimedwait -> EAGAIN`, "passes"],
  ["posix", `${TWO_ENDS}; p0: sigtimedwait; p0: sigtimedwait; p0: sigtimedwait -> ok`, "signal.sigchld-info"],
  ["linux", `${TWO_ENDS}; p0: sigtimedwait; p0: sigtimedwait -> p2 exited:0`, "signal.sigchld-info"],

  ["posix", `${TWO_ENDS}; p0: wait p1; = p0 pending=CHLD; p0: wait p2; = p0 pending=none`, "passes"],
  ["posix", `${TWO_ENDS}; p0: wait p1; = p0 pending=none`, "wait.clears-sigchld"],
  ["posix", `${TWO_ENDS}; p0: wait p1; p0: wait p2; = p0 pending=CHLD`, "wait.clears-sigchld"],
  ["posix", `${TWO_ENDS}; p0: waitid p1; p0: waitid p2; = p0 pending=CHLD`, "passes"],

  ["posix", "p0: setuid u2; p0: fork p1; p0: kill -p0 CHLD -> ok; = p0 caught=CHLD; = p1 caught=none", "passes"],
  ["freebsd", `${SET_ID}; p0: kill p1 CHLD -> EPERM`, "passes"],
  ["posix", `${SET_ID}; p0: kill p1 TERM -> EPERM`, "kill.process"],
  ["posix", `${SET_ID}; p1: exec; p0: kill p1 CHLD -> EPERM`, "kill.process"],

  ["posix", `${JOB}; p1: tcsetpgrp tty0 p1; p0: kill p1 CONT -> ok; = p1 state=blocked`, "passes"],
  [
    "freebsd",
    `${JOB}; p1: read tty0; p0: kill p1 CONT; = p1 state=blocked; p0: tcsetpgrp tty0 p1; = p1 returned=EAGAIN`,
    "passes",
  ],
  ["posix", `${JOB}; p1: tcsetattr tty0; p0: tcsetpgrp tty0 p1; p0: kill p1 CONT; = p1 state=blocked`, "kill.process"],
  [
    "posix",
    `${JOB}; p0: tcsetpgrp tty0 p1; p1: read tty0 blocking; p0: kill p1 STOP; p0: block TTOU; p0: tcsetpgrp tty0 p0; p0: kill p1 CONT; = p1 state=blocked`,
    "passes",
  ],

  [
    "posix",
    `${JOB}; p1: tcdrain tty0; p0: kill p1 CONT; = p0 caught=none; = p1 state=running`,
    "signal.stop-resumes-call",
  ],

  ["posix", "p0: fork p1; p0: tiocsctty master1 -> ok; p0: exit; p1: open tty1 noctty -> ENOENT", "not judged"],
  ["macos", "p0: fork p1; p0: tiocsctty master1 -> ok; p0: exit; p1: open tty1 noctty -> ENOENT", "not judged"],
  ["illumos", `${JOB}; p1: open devtty; p1: read devtty -> stopped; p0: exit -> hang`, "not judged"],
  ["freebsd", `${LOGIN}; p0: tiocnotty tty0 -> ok; p0: tiocsctty tty1 -> ok; = p0 ctty=both`, "not judged"],

  [
    "freebsd",
    `${LOGIN}; p0: close tty0; p0: tiocnotty master0 -> ok; p0: close master0 -> ok; = p0 caught=HUP`,
    "not judged",
  ],
  [
    "freebsd",
    `${LOGIN}; p0: fork p1; p0: fork p2; p2: read tty0 blocking; p1: kill p2 STOP; p0: exit; p1: type master0 line -> ok; p1: open tty0 noctty -> ok; p1: read tty0 -> EAGAIN`,
    "passes",
  ],
  ["netbsd", `${LATE_READER}; p2: type master0 line -> ok; = p1 state=running returned=ok`, "passes"],
  ["netbsd", `${LATE_READER}; p2: type master0 line -> EIO`, "tty.input"],
  ["netbsd", `${LATE_READER}; p2: fork p3; p3: poll master0 blocking; p2: kill p1 HUP; = p3 state=running`, "passes"],
  ["freebsd", `${BORROWER}; p1: read tty0 -> EIO; p1: tcflush tty0 -> EIO`, "passes"],
  ["netbsd", `${BORROWER}; p1: read tty0 -> EIO; p1: tcflush tty0 -> ok`, "passes"],
  ["openbsd", `${BORROWER}; p1: tcflush tty0 -> EIO`, "tcctl.background"],
  ["openbsd", `${BORROWER}; p1: kill p1 STOP -> ok; = p1 pending=STOP; p1: exec -> stopped`, "passes"],
  ["netbsd", `${BORROWER}; p1: kill p1 TSTP -> ok; = p1 caught=none; p1: kill p1 STOP -> stopped`, "passes"],
  ["openbsd", "p0: signal TSTP default; p0: vfork p1; p1: kill p1 TSTP; = p1 pending=none", "passes"],
  ["freebsd", `${SLEEPING_BORROWER}; = p1 state=running caught=none returned=EINTR`, "passes"],
  ["openbsd", `${SLEEPING_BORROWER}; = p1 state=blocked`, "passes"],
  ["posix", `${BORROWER}; p1: read tty0 -> EIO`, "not judged"],
  ["freebsd", "p0: vfork p1; p1: kill p0 TSTP; p1: exit; = p0 caught=CHLD,TSTP", "passes"],
  ["freebsd", "p0: vfork p1; p1: kill p0 STOP; p1: exit", "not judged"],
  ["freebsd", `${CONTINUED_TO_DIE}; = p1 caught=none`, "passes"],
  ["freebsd", `${CONTINUED_TO_DIE}; = p1 caught=CHLD`, "passes"],
  ["posix", `${HUNG_UP_SURVIVOR}; p1: tcgetpgrp tty0 -> EBADF`, "passes"],
  ["posix", `${SURVIVOR}; p1: tcgetpgrp tty0 -> EBADF`, "passes"],
  ["posix", `${SURVIVOR}; p1: write tty0 -> EBADF`, "exit.access-may-be-denied"],
  ["freebsd", `${SURVIVOR}; p1: write tty0 -> ENXIO`, "passes"],
  ["posix", `${LOGIN}; p0: spawn p1 setsid; p0: exit; p1: write tty0 -> EIO`, "not judged"],
  ["posix", `${LOGIN}; p0: tcsetattr tty0 tostop; p0: fork p1; p0: exit -> ok`, "not judged"],
  ["posix", "p0: type master0 line; p0: close tty0 -> ok; p0: open tty0 noctty; p0: read tty0 -> ok", "not judged"],
  ["posix", `${LOGIN}; p0: open devtty; p0: spawn p1 setsid; p1: tcgetattr devtty -> EIO`, "passes"],
  ["posix", `${LOGIN}; p0: open devtty; p0: spawn p1 setsid; p1: tcgetattr devtty -> ENOMEM`, "tcgetattr.any-process"],

  ["posix", `${LAST_LINK}; = p4 caught=HUP; = p3 caught=HUP,CONT`, "passes"],
  ["posix", `${LAST_LINK}; = p2 caught=HUP,CONT; = p3 caught=none`, "passes"],
  ["posix", `${JOINS}; = p0 caught=HUP,CONT; = p1 caught=none`, "passes"],

  [
    "freebsd",
    "p0: spawn p1; p0: kill p1 STOP; p0: kill p1 HUP; p0: kill p1 KILL; p0: wait p1 -> p1 killed:HUP",
    "passes",
  ],
  [
    "freebsd",
    "p0: signal CHLD catch nocldwait; p0: block CHLD; p0: fork p1; p0: kill p1 STOP; p0: kill p1 KILL; = p0 pending=none",
    "passes",
  ],

  ["linux", `${EXCLUSIVE}; p0: close tty0; p0: open tty0 noctty -> ok`, "tiocexcl.refuses-open"],
  ["freebsd", `${EXCLUSIVE}; p0: close tty0; p0: open tty0 noctty -> ok`, "passes"],
  ["freebsd", `${EXCLUSIVE}; p0: open tty0 noctty -> ok`, "tiocexcl.refuses-open"],

  ["posix", `${NO_ZOMBIES}; p1: exit; = p0 state=blocked; p2: exit; = p0 returned=ECHILD`, "passes"],
  ["posix", `${NO_ZOMBIES}; p1: exit; = p0 returned=ECHILD`, "passes"],

  ["posix", "p0: close master0; p0: tiocsctty tty0 -> EPERM", "passes"],
  ["linux", "p0: close master0; p0: tiocsctty tty0 -> EPERM", "errors.extra-allowed"],

  ["posix", "p0: fork p1; p0: wait p1 badopt -> 0", "wait.einval"],
  ["posix", "p0: fork p1; p0: wait p1 badopt -> EINVAL", "passes"],
  ["posix", "p0: fork p1; p0: waitid p1 noexited -> 0", "passes"],
  ["macos", "p0: fork p1; p0: wait p1 badopt -> 0", "passes"],
  ["posix", `${NO_ZOMBIES}; p1: exit; p2: exit; = p0 state=blocked`, "exit.no-zombie"],
  ["linux", `${NO_ZOMBIES}; p1: exit; = p0 state=blocked`, "exit.no-zombie"],

  ["posix", `${TWO_HELD}; p0: exit; = p1 returned=EINTR; = p2 returned=EIO`, "passes"],
  ["netbsd", `${HELD_READER}; p0: setpgid p2 p1; = p2 caught=HUP returned=EINTR`, "passes"],

  ["freebsd", `${LAST_HOLDER}; = p1 caught=HUP`, "passes"],
  ["freebsd", `${LAST_HOLDER}; = p1 caught=none`, "passes"],

  ["netbsd", `${STOPPED_READER}; p0: kill p1 INT; = p1 state=stopped; = p2 caught=TTIN`, "passes"],
  ["posix", `${STOPPED_READER}; p0: kill p1 INT; = p1 state=stopped; = p2 caught=TTIN`, "signal.extra-documented"],
  ["netbsd", `${STOPPED_READER}; p0: kill p1 KILL; = p2 caught=TTIN`, "passes"],
  ["openbsd", `${STOPPED_READER}; p0: kill p1 KILL; = p2 caught=TTIN`, "exit.orphan-hup-cont"],
  ["freebsd", `${LET_GO}; p0: kill p1 KILL; = tty0 foreground=p0`, "passes"],
  ["posix", `${LET_GO}; p0: kill p1 HUP; p0: kill p1 CONT; = tty0 foreground=p0`, "passes"],
  ["posix", `${LET_GO}; p0: kill p1 HUP; = tty0 foreground=p0`, "fg.only-by-tcsetpgrp"],
  ["linux", `${LET_GO}; p0: kill p1 KILL; = tty0 foreground=p0`, "fg.only-by-tcsetpgrp"],
  ["posix", `${FED_READER}; p0: kill p1 KILL; p0: read tty0 -> EAGAIN`, "passes"],
  ["posix", `${FED_READER}; p0: read tty0 -> EAGAIN`, "read.foreground"],
  ["freebsd", `${DIES_OF_INT}; p0: wait p1 -> p1 killed:KILL`, "wait.child"],
  ["freebsd", `${DIES_OF_INT.replace(";", "; p1: pthread_create;")}; p0: wait p1 -> p1 killed:KILL`, "passes"],
  [
    "freebsd",
    `${JOB}; p1: thread read tty0; p0: kill p1 HUP; p0: kill p1 KILL; p0: wait p1 -> p1 killed:KILL`,
    "passes",
  ],
  ["linux", `${STALE_SETTER}; p0: kill p1 CONT; p0: type master0 intr; = p1 state=zombie`, "passes"],
  ["posix", `${STALE_SETTER}; p0: kill p1 CONT; p0: type master0 intr; = p1 state=running`, "passes"],
  [
    "linux",
    `${STALE_SETTER}; p0: kill p1 KILL; p0: tcsetpgrp tty0 p0; p0: type master0 intr; = p0 caught=INT`,
    "tty.control-characters",
  ],
  ["freebsd", `${ROBBED_READER}; p2: kill p1 CONT; = p1 state=blocked`, "passes"],
  ["freebsd", `${ROBBED_READER}; p3: exit; p2: kill p1 CONT; = p1 state=running`, "passes"],
  ["freebsd", `${ROBBED_READER}; p3: tcsetpgrp tty0 p3; p2: kill p1 CONT; = p1 state=running`, "passes"],
  ["netbsd", `${STOPPED_SETTER}; p0: setpgid p1 p0; p0: type master0 intr; = p0 caught=none`, "passes"],
  ["openbsd", `${STOPPED_SETTER}; p0: setpgid p1 p0; p0: type master0 intr; = p0 caught=none`, "tty.intr"],

  ["netbsd", `${LOGIN}; p0: fork p1; p1: setsid; p0: close tty0; p1: close tty0; p0: open devtty -> ok`, "not judged"],
  [
    "netbsd",
    `${LOGIN}; p0: fork p1; p1: setsid; p1: close tty0; p0: close tty0; p0: open devtty -> ok`,
    "ctty.dev-tty",
  ],
  ["openbsd", `${KILLED_STOPPED}; p0: exit; = p2 caught=HUP,CONT`, "passes"],
  ["posix", `${KILLED_STOPPED}; p0: exit; = p2 caught=HUP,CONT`, "exit.orphan-hup-cont"],

  ["freebsd", `${TWO_STOPS}; p0: sigtimedwait -> p2 stopped:STOP; p0: sigtimedwait -> p1 stopped:STOP`, "passes"],
  ["freebsd", `${TWO_STOPS}; p0: sigtimedwait -> p1 stopped:STOP; p0: sigtimedwait -> p2 stopped:STOP`, "passes"],
  [
    "freebsd",
    `${TWO_STOPS}; p0: sigtimedwait -> p2 stopped:STOP; p0: sigtimedwait -> p2 stopped:STOP`,
    "signal.sigchld-info",
  ],
  ["freebsd", `${WOKEN_BEHIND}; p0: kill p1 CONT; = p1 state=blocked`, "passes"],
  ["posix", `${WOKEN_BEHIND}; p0: kill p1 CONT; = p1 state=blocked`, "passes"],

  ["openbsd", `${JOB}; p1: signal TTOU catch; p1: signal TTIN restart; p1: tcsetpgrp tty0 p1 -> EINTR`, "passes"],
  ["openbsd", `${DIES_OF_INT}; p0: waitid p1 untraced noexited -> p1 stopped:INT`, "passes"],
  [
    "openbsd",
    `p0: fork p2; p2: exit; ${DIES_OF_INT}; p0: waitid -1 untraced continued noexited -> p1 stopped:INT`,
    "passes",
  ],

  ["netbsd", `${FAILED_SPAWN}; p0: wait -1 -> other exited:127`, "not judged"],
  ["posix", `${FAILED_SPAWN}; p0: wait -1 -> other exited:127`, "wait.echild"],

  ["posix", `${ZOMBIE_LINK}; p2: read tty0 -> EIO; p2: read tty0 -> EIO`, "passes"],
  ["posix", `${ZOMBIE_LINK}; p2: read tty0 -> EINTR; p2: read tty0 -> EINTR`, "passes"],
  ["posix", `${ZOMBIE_LINK}; p2: read tty0 -> EINTR; p2: read tty0 -> EIO`, "read.sigttin"],

  ["posix", `${JOB}; p1: signal TTOU catch; p1: tcsetpgrp tty0 unused -> EPERM; = p1 caught=TTOU`, "passes"],
  [
    "linux",
    `${JOB}; p1: signal TTOU catch; p1: tcsetpgrp tty0 unused -> ESRCH; = p1 caught=TTOU`,
    "tcsetpgrp.sigttou-background",
  ],
  ["posix", `${JOB}; p1: block TTIN; p1: read tty0 -> EAGAIN`, "passes"],
  ["posix", `${JOB}; p1: block TTIN; p0: type master0 line; p1: read tty0 -> EAGAIN`, "read.eio-blocked-or-ignored"],
])("under %s, %s: %s", (profile, text, verdict) => expect(verdictOn(profile, text)).toBe(verdict));

it("a system gets by default the profile that has been run on it, and no other", () => {
  const defaults = ["Linux", "FreeBSD", "OpenBSD", "NetBSD", "Darwin", "SunOS", undefined].map((system) =>
    profileFor(system && { system }),
  );
  expect(defaults.map(({ name }) => name).join(" ")).toBe("linux freebsd openbsd netbsd posix posix posix");
  expect(PROFILES.filter(({ system, evidence }) => !!system !== (evidence.kind === "run"))).toEqual([]);
});

it.each([
  ["posix", []],
  ["linux", ["^C", "a resized window", "the command ends"]],
])("under %s, a system that throws away a blocked SIGCHLD breaks script in %j", (name, broken) => {
  const profile = withChoices(profileNamed("linux"), { blockedAndIgnored: ["discarded"] });
  const traces = new Map(needs().map((need) => [need.name, play(scriptOf(need), { profile, privileged: true })]));
  const { programs } = withPrograms({ causes: [], knownCauses: [] }, traces, profileNamed(name));
  expect(programs.find((each) => each.name === "script").broken).toEqual(broken);
});
