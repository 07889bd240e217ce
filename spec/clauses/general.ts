import { type Clause, definition, dialect, may, PAGE, shall } from "./clause.js";

export const general = {
  "errors.any-applicable": may(
    "XSH 2.3",
    "Where more than one error condition holds, the call may report whichever it likes.",
  ),
  "errors.shall-detect": shall("XSH 2.3", 'A call fails whenever one of its "shall fail" conditions holds.'),
  "errors.success-otherwise": shall("XSH 2.3", "With no error to report, a call succeeds and does its work.", {
    effects: { mode: ["tcsetattr succeeds without changing the mode"] },
  }),
  "errors.no-substitute": shall(
    "XSH 2.3",
    "An error condition that the standard describes is reported with the errno that it names.",
  ),
  "errors.extra-allowed": may(
    "XSH 2.3",
    "A system may fail for reasons of its own. The model accepts those that its rules list, such as a terminal that was hung up.",
  ),
  "errors.lowest-pid": dialect("Linux, wait(2)", "INT_MIN names no group, so kill and waitpid give ESRCH for it."),
  "errors.partial-effect": may("XSH 2.3", "A call that fails may have done part of its work.", {
    untestable: "Each call here has one indivisible effect, so there is no part to be left behind.",
  }),
  "call.implemented": shall(
    "XBD 2.1.3, 2.1.4",
    "Every function that the standard and its XSI option require is there to be called.",
  ),
  "call.returns": shall(
    "implied by each function's page",
    "A call that has nothing to wait for comes to an end, and the system survives it.",
  ),
  "probe.holds": shall(
    "implied by each function's page",
    "What the agent uses for its own ends does as its description says, where the system has it at all.",
    { untestable: "The agent's probes show it when it starts." },
  ),
  "baseline.holds": dialect(
    "the baseline",
    "What a baseline has recorded can still be run and judged, and does the same where the profile cannot judge it.",
    { untestable: "Only a run with a baseline shows it." },
  ),
  "race.some-order": shall(
    "XSH 2.3, with each function's page",
    "A call answers by a state that there has been, so calls that two processes make at once end as some order of them would.",
    { untestable: "Only a race shows it, and `check --races` generates those." },
  ),
  "call.no-side-effects": shall(
    "implied by each function's page",
    "A call changes no process's group, session, terminal or state beyond what its description says.",
  ),
  "process.includes-zombies": definition(
    "XBD 3.295",
    "A zombie is still a process: it can be named, and it still has its group and session.",
  ),
  "process.lifetime": shall(
    "XBD 3.301",
    "A process ceases to exist when its parent collects its exit status, and not before.",
    { effects: { itself: ["A zombie is not removed when it is reaped", "when a process is reaped"] } },
  ),
  "pgrp.membership": definition("XBD 3.296", "Each process belongs to exactly one process group.", {
    sender: "Signalling a group",
  }),
  "pgrp.id-positive-unique": definition(
    "XBD 3.297",
    "A process group is known by one positive id for as long as it exists.",
  ),
  "pgrp.leader": definition("XBD 3.298", "A process leads its group exactly when its pid and its group id are equal."),
  "pgrp.lifetime": definition(
    "XBD 3.299",
    "A group exists for as long as it has a member, with or without its leader, and no longer.",
    { tests: { itself: ["A group that has no members still counts", "A group that has members is not found"] } },
  ),
  "session.membership": definition("XBD 3.343", "All members of a group are in the same session."),
  "session.leader": definition("XBD 3.344", "The process that made a session is its one leader, and never leaves it."),
  "session.lifetime": definition("XBD 3.345", "A session goes on, under the same id, while any group is left in it."),
  "orphan.definition": definition(
    "XBD 3.264",
    "A group is orphaned unless some member's parent is in another group of the same session.",
    {
      tests: {
        itself: ["A group counts as orphaned though it is not", "An orphaned group does not count as one"],
        link: [
          "A group is not taken for orphaned, though no parent ties it to its session",
          "A member whose parent is elsewhere in the session does not keep its group from being orphaned",
        ],
        "same-group": ["", "A parent in the group itself keeps a group from being orphaned"],
        "other-session": ["", "A parent in another session keeps a group from being orphaned"],
      },
    },
  ),
  "reuse.pgid": shall("XBD 4.14", "The id of a group that still exists is not given out again."),
  "reuse.pid": shall("XBD 4.14", "The pid of a process that still exists is not given out again."),
  "reuse.pid-one": shall("XBD 4.14", "Pid 1 is never given to an ordinary process."),
  "thread.shares-ids": definition(
    "XBD 3.210, 11.1.3",
    "Group, session and controlling terminal belong to the process: a call from any of its threads reads and sets the same ones.",
    { pages: [PAGE.unixware, PAGE.linux, PAGE.sunos] },
  ),
} satisfies Record<string, Clause>;
