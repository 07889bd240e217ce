import { type Clause, definition, dialect, may, PAGE, shall, unspecified } from "./clause.js";

export const ids = {
  "setsid.new-session": shall(
    "setsid",
    "A caller that is not a group leader becomes the leader of a session whose id is its pid.",
    { pages: [PAGE.unixware], effects: { itself: ["setsid makes no new session"] } },
  ),
  "setsid.new-group": shall("setsid", "The caller also becomes the leader of a group whose id is its pid.", {
    pages: [PAGE.unixware],
    effects: { itself: ["setsid makes no new process group"] },
  }),
  "setsid.sole-member": shall(
    "setsid",
    "Nobody else moves into the new session or group, not even the caller's children.",
  ),
  "setsid.no-ctty": shall("setsid", "The caller is left without a controlling terminal.", {
    pages: [PAGE.unixware],
    effects: { itself: ["setsid does not give up the controlling terminal"] },
  }),
  "setsid.others-keep-ctty": definition(
    "XBD 11.1.3",
    "Those who remain in the old session keep their controlling terminal.",
  ),
  "setsid.returns-pgid": shall("setsid", "setsid returns the id of the new group, which is the caller's pid.", {
    pages: [PAGE.unixware],
  }),
  "setsid.eperm-group-leader": shall("setsid", "setsid gives EPERM to a group leader.", { pages: [PAGE.unixware] }),
  "setsid.eperm-pgid-in-use": shall(
    "setsid",
    "setsid gives EPERM while another process is in a group whose id is the caller's pid.",
    { pages: [PAGE.unixware] },
  ),
  "setsid.pipeline-leader": dialect(
    "UnixWare 2.01, setsid(2)",
    "The member of a pipeline that a shell made its group leader cannot call setsid.",
  ),
  "setsid.after-fork": dialect(
    "UnixWare 2.01, setsid(2)",
    "setsid succeeds in a child that has just been forked, whatever its parent leads.",
  ),
  "setpgid.sets-pgid": shall("setpgid", "setpgid puts the target in the group given and returns 0.", {
    effects: { itself: ["setpgid succeeds without moving the process"] },
  }),
  "setpgid.join-or-create": shall(
    "setpgid",
    "The target can found a group under its own pid or join one in the caller's session. Its session stays the same.",
  ),
  "setpgid.pid-zero": shall("setpgid", "A pid of 0 stands for the caller."),
  "setpgid.pgid-zero": shall("setpgid", "A pgid of 0 stands for the pid of the target."),
  "setpgid.leader-fixed": shall("setpgid", "A session leader stays in its own group."),
  "setpgid.eacces-after-exec": shall(
    "setpgid",
    "setpgid gives EACCES for a child that has called exec. The child can still move itself.",
    {
      effects: {
        itself: ["exec does not keep a process from being moved by its parent"],
        fork: ["A new process counts as having called exec if its parent has"],
      },
    },
  ),
  "setpgid.einval-pgid": shall(
    "setpgid",
    "setpgid gives EINVAL for a pgid that is negative or that the system cannot represent.",
  ),
  "setpgid.eperm-session-leader": shall(
    "setpgid",
    "setpgid gives EPERM for a session leader, even if asked for the group that it is in.",
  ),
  "setpgid.eperm-child-other-session": shall(
    "setpgid",
    "setpgid gives EPERM for a child that is not in the caller's session.",
  ),
  "setpgid.eperm-no-such-group": shall(
    "setpgid",
    "setpgid gives EPERM unless pgid is the target's pid or the id of a group in the caller's session.",
  ),
  "setpgid.esrch-not-child": shall(
    "setpgid",
    "setpgid gives ESRCH for any target but the caller and its own children.",
  ),
  "setpgrp.sets-pgid": definition(
    "setpgrp (XSI)",
    "setpgrp makes a caller that is not a session leader the leader of a group.",
    { effects: { itself: ["setpgrp makes no new group", "in setpgrp"] } },
  ),
  "setpgrp.maybe-session": unspecified(
    "setpgrp (XSI), application usage",
    "setpgrp may make a new session too, without a controlling terminal.",
    { effects: { itself: ["setpgrp makes no new session", "in setpgrp"] } },
  ),
  "setpgrp.leader-no-effect": definition(
    "setpgrp (XSI)",
    "setpgrp does nothing for a session leader, and has no errors.",
  ),
  "setpgrp.returns-pgid": shall("setpgrp (XSI)", "setpgrp returns the caller's group id."),
  "getpgrp.returns-pgid": shall("getpgrp", "getpgrp always succeeds, and returns the caller's group id."),
  "getpgid.returns-pgid": shall(
    "getpgid",
    "getpgid returns the group id of the process named, or of the caller for 0.",
  ),
  "getpgid.esrch": shall("getpgid", "getpgid gives ESRCH for a pid that no process has."),
  "getpgid.eperm-other-session": may(
    "getpgid",
    "A system may refuse getpgid with EPERM for a process in another session.",
  ),
  "getpgid.einval": may("getpgid", "getpgid may give EINVAL for a value that cannot be a pid."),
  "getsid.returns-sid": shall("getsid", "getsid returns the session id of the process named, or of the caller for 0."),
  "getsid.esrch": shall("getsid", "getsid gives ESRCH for a pid that no process has, a negative one included."),
  "getsid.eperm-other-session": may(
    "getsid",
    "A system may refuse getsid with EPERM for a process in another session.",
  ),
} satisfies Record<string, Clause>;
