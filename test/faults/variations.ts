import {
  FIRST_PID,
  NO_FOREGROUND,
  type OpenFile,
  type Process,
  type Session,
  USUAL_KEYS,
} from "../../adapters/memory/index.js";
import { SIG, signalsIn } from "../../spec/signals.js";
import type { Variation } from "./fault.js";
import { after, always, before, during, type Patch, replace, set, skip, stateOf, swap, when, wrap } from "./patch.js";
import { patched } from "./patched.js";
import {
  doubledKeyGives,
  dropsSignal,
  foregroundByNumber,
  losesTerminalAtLastClose,
  repeatedTiocscttyFails,
  terminalAt,
} from "./shared.js";

/** Descriptors that were open on the slave when its controlling process ended act as if disconnected. */
function revokesAtExit(): Patch {
  const revoked = new WeakSet<OpenFile>();
  return [
    ...during(
      "loseLeader",
      before("release", (kernel, terminal) => {
        for (const { files } of kernel.processes.values()) {
          for (const file of Object.values(files)) if (file?.terminal === terminal && !file.isMaster) revoked.add(file);
        }
      }),
    ),
    ...when("isDisconnected", (_, file) => revoked.has(file), true),
  ];
}

/** An id stays taken while it is a session's, or getsid would name a process that does not lead that session. */
const lowestFreePid: Patch = replace("allocatePid", (kernel) => {
  const taken = new Set(
    [...kernel.processes.values()].flatMap(({ pid, group, session }) => [pid, group.id, session.id]),
  );
  let pid = FIRST_PID;
  while (taken.has(pid)) pid++;
  return pid;
});

/** The terminal goes on reporting the id of a foreground group that has emptied, for as long as no group has it. */
function reportsOldForeground(): Patch {
  const last = stateOf(() => ({ id: NO_FOREGROUND }));
  return [
    ...before("dissolveGroup", (_, group) => {
      const { terminal } = group.session;
      if (terminal?.foreground === group) last(terminal).id = group.id;
    }),
    ...wrap("foregroundId", ({ kernel, real }, terminal) =>
      terminal.foreground || kernel.findGroup(last(terminal).id) ? real() : last(terminal).id,
    ),
  ];
}

const hangsUpGroupsOrphanedBy = (call: "setpgid" | "setsid"): Patch =>
  wrap(call, ({ kernel, real }, ..._args) => {
    const attached = [...kernel.groups.values()].filter((group) => !kernel.isOrphaned(group));
    const result = real();
    kernel.hangUpOrphans(attached.filter((group) => kernel.isOrphaned(group) && kernel.hasStoppedMember(group)));
    return result;
  });

const hidesOtherSessions = (call: "getpgid" | "getsid"): Patch =>
  when(call, (kernel, caller, pid) => (kernel.targetOf(caller, pid) ?? caller).session !== caller.session, "EPERM");

/** The failure is found in the child, which can only exit. */
const spawnFailsInChild: Patch = wrap("spawn", ({ kernel, real }, caller, pgid) => {
  if (pgid === undefined || !kernel.checkSpawnGroup(caller, pgid)) return real();
  const child = kernel.duplicate(caller);
  kernel.terminate(child, "exited:127");
  return child.pid;
});

/** The definitions taken to the letter. A process that leaves no zombie still cuts its link as it ends. */
function zombiesAreLinks(): Patch {
  const leavesNoZombie = new WeakSet<Process>();
  return [
    ...before(
      "closeAll",
      (kernel, process) => process.parent && kernel.ignoresChildren(process.parent) && leavesNoZombie.add(process),
    ),
    ...replace(
      "linksGroup",
      (_, member) =>
        !leavesNoZombie.has(member) &&
        member.parent?.session === member.session &&
        member.parent.group !== member.group,
    ),
    // The signals that its exit put off are then due.
    ...wrap("reap", ({ kernel, real }, zombie) => {
      const [{ group }, wasLink] = [zombie, kernel.linksGroup(zombie)];
      real();
      if (wasLink && kernel.isOrphaned(group) && kernel.hasStoppedMember(group)) kernel.hangUpOrphans([group]);
    }),
  ];
}

function neverReacquires(): Patch {
  const hadOne = new WeakSet<Session>();
  return [
    ...after("acquire", (_, leader) => hadOne.add(leader.session)),
    ...when("mayAcquire", (_, process) => hadOne.has(process.session), false),
  ];
}

/** A sleeper takes its signals first. It goes on with the call only if none of them broke the sleep. */
const signalsComeFirst: Patch = wrap("runWoken", ({ kernel, real }, process) => {
  kernel.deliverPending(process);
  if (process.thread.isWoken) real();
});

const checksWokenReader: Patch = replace("continueRead", (kernel, sleeper, fd) => kernel.readBlocking(sleeper, fd));

/** A change of foreground group wakes the reader, so that it is checked at once. */
const rechecksSleepers: Patch = [
  ...checksWokenReader,
  ...after("setForeground", (kernel, _caller, terminal) => kernel.wakeReaders(terminal)),
];

export const VARIATIONS: readonly Variation[] = [
  {
    name: "setpgid-checks-pgid-last",
    adapter: patched(
      wrap("setpgid", ({ real }, caller, pid, pgid) => {
        if (pgid >= 0) return real();
        // No group has this id, so nothing moves.
        const result = real(caller, pid, NO_FOREGROUND);
        return result === "EPERM" ? "EINVAL" : result;
      }),
    ),
  },
  {
    name: "setpgid-checks-exec-first",
    adapter: patched(
      when(
        "setpgid",
        (kernel, caller, pid) => {
          const target = kernel.findProcess(pid);
          return target?.parent === caller && target.hasExeced;
        },
        "EACCES",
      ),
    ),
  },
  {
    name: "setpgid-checks-leader-first",
    adapter: patched(
      when(
        "setpgid",
        (kernel, caller, pid) => {
          const target = kernel.targetOf(caller, pid);
          return target && kernel.leadsSession(target);
        },
        "EPERM",
      ),
    ),
  },
  {
    name: "tcsetpgrp-checks-id-first",
    adapter: patched(when("tcsetpgrp", (_, _caller, _fd, pgid) => pgid < 0, "EINVAL")),
  },
  {
    name: "tcsetpgrp-checks-group-first",
    adapter: patched(
      when("tcsetpgrp", (kernel, caller, _fd, pgid) => pgid > 0 && !kernel.findGroupIn(caller.session, pgid), "EPERM"),
    ),
  },
  {
    name: "tcsetpgrp-zero-eperm",
    adapter: patched(when("setForeground", (_, _caller, _terminal, pgid) => pgid === 0, "EPERM")),
  },
  {
    name: "getpgid-negative-einval",
    adapter: patched(when("getpgid", (_, _caller, pid) => pid < 0, "EINVAL")),
  },
  {
    name: "hides-other-sessions",
    adapter: patched(hidesOtherSessions("getpgid"), hidesOtherSessions("getsid")),
  },
  {
    name: "reuses-lowest-pid",
    adapter: patched(lowestFreePid),
  },
  {
    name: "setpgrp-makes-session",
    adapter: patched(before("setpgrp", (kernel, caller) => kernel.setsid(caller))),
  },
  {
    name: "spawn-fails-in-child",
    adapter: patched(spawnFailsInChild),
  },
  {
    name: "exec-resets-ignored-sigchld",
    adapter: patched(after("loadProgram", (_, process) => set(process, { ignoring: process.ignoring & ~SIG.CHLD }))),
  },
  {
    name: "open-never-acquires",
    adapter: patched(always("acquiresOnOpen", false)),
  },
  {
    name: "never-reacquires",
    adapter: patched(neverReacquires()),
  },
  {
    name: "repeated-tiocsctty-fails",
    adapter: patched(repeatedTiocscttyFails),
  },
  {
    name: "nobody-steals",
    adapter: patched(wrap("tiocsctty", ({ real }, caller, fd) => real(caller, fd, false))),
  },
  {
    name: "tiocnotty-is-silent",
    adapter: patched(during("tiocnotty", skip("signalGroup"))),
  },
  {
    name: "tiocnotty-only-for-leader",
    adapter: patched(
      when(
        "tiocnotty",
        (kernel, caller, fd) => typeof kernel.ownTerminal(caller, fd) !== "string" && !kernel.leadsSession(caller),
        "EPERM",
      ),
    ),
  },
  {
    name: "devtty-enodev",
    adapter: patched(swap("open", "ENXIO", "ENODEV")),
  },
  {
    name: "last-close-drops-terminal",
    adapter: patched(losesTerminalAtLastClose),
  },
  {
    name: "last-close-keeps-input",
    adapter: patched(skip("closeLastSlave")),
  },
  {
    name: "last-close-resets-settings",
    adapter: patched(
      after("closeLastSlave", (_, terminal) =>
        set(terminal, { tostop: false, isig: true, noflsh: false, keys: USUAL_KEYS }),
      ),
    ),
  },
  {
    name: "reports-old-foreground",
    adapter: patched(reportsOldForeground()),
  },
  {
    name: "refounded-group-is-foreground",
    adapter: patched(foregroundByNumber("setpgid")),
  },
  {
    name: "revokes-at-exit",
    adapter: patched(revokesAtExit()),
  },
  {
    name: "exit-closes-descriptors-first",
    adapter: patched(
      before("loseLeader", (kernel, session) => kernel.closeAll(kernel.findProcess(session.id) as Process)),
    ),
  },
  {
    name: "exit-continues-foreground",
    adapter: patched(
      wrap("loseLeader", ({ kernel, real }, { terminal }) => {
        const foreground = terminal?.foreground;
        real();
        if (terminal) kernel.signalGroup(foreground, "CONT");
      }),
    ),
  },
  {
    name: "hang-up-sends-only-sighup",
    adapter: patched(during("signalHangUp", dropsSignal("CONT")), during("loseLeader", dropsSignal("CONT"))),
  },
  {
    name: "hung-up-read-eio",
    adapter: patched(when("read", (_, caller, fd) => terminalAt(caller, fd)?.hungUp, "EIO")),
  },
  {
    name: "moves-hang-up-orphans",
    adapter: patched(hangsUpGroupsOrphanedBy("setpgid"), hangsUpGroupsOrphanedBy("setsid")),
  },
  {
    name: "zombies-are-links",
    adapter: patched(zombiesAreLinks()),
  },
  {
    name: "no-sigchld-on-continue",
    adapter: patched(during("resume", skip("reportStopOrContinue"))),
  },
  {
    name: "discards-blocked-and-ignored",
    adapter: patched(
      after("post", (kernel, target, signal) => kernel.discardPending(target, target.ignoring & SIG[signal])),
    ),
  },
  {
    name: "default-keeps-pending-sigcont",
    adapter: patched(
      wrap("sigaction", ({ real }, caller, signal, action) => {
        const kept = signal === "CONT" && action === "default" ? caller.pending & SIG.CONT : 0;
        const result = real();
        caller.pending |= kept;
        return result;
      }),
    ),
  },
  {
    name: "delivers-highest-first",
    adapter: patched(
      wrap("nextSignal", ({ real }, process) => {
        const first = real();
        return first && first !== "KILL" ? signalsIn(process.pending & ~process.blocking).at(-1) : first;
      }),
    ),
  },
  {
    name: "runs-newest-first",
    adapter: patched(replace("nextToRun", (kernel) => kernel.runQueue.pop())),
  },
  {
    name: "waits-newest-first",
    adapter: patched(wrap("waitCandidates", ({ real }) => real().toReversed())),
  },
  {
    name: "restarts-only-listed-calls",
    adapter: patched(
      when(
        "restartsCall",
        (_, { heldCall }) => ["tcflow", "tcflush", "tcsendbreak"].includes(heldCall?.call ?? ""),
        false,
      ),
    ),
  },
  {
    name: "empty-write-is-not-checked",
    adapter: patched(when("write", (_, caller, fd, empty) => empty && caller.files[fd], 0)),
  },
  {
    name: "sigwinch-for-whole-session",
    adapter: patched(
      during(
        "resize",
        replace("signalGroup", (kernel, group, signal) => {
          for (const { members } of group?.session.groups ?? [])
            for (const member of members) kernel.post(member, signal);
        }),
      ),
    ),
  },
  {
    name: "signal-wins-over-wake-up",
    adapter: patched(signalsComeFirst),
  },
  {
    name: "sleeper-is-checked-again",
    adapter: patched(rechecksSleepers),
  },
  {
    name: "woken-reader-is-checked-again",
    adapter: patched(checksWokenReader),
  },
  {
    name: "sigchld-says-nothing",
    adapter: patched(after("postChildSignal", (_, parent) => set(parent, { childInfo: undefined }))),
  },
  {
    name: "write-only-open-never-acquires",
    adapter: patched(
      wrap("openOneWay", ({ real }, caller, path, noctty, access) =>
        real(caller, path, noctty || access === "write", access),
      ),
    ),
  },
  {
    name: "pixels-are-no-change",
    adapter: patched(always("changesPixels", false)),
  },
  {
    name: "subreaper-adopts-nobody",
    adapter: patched(always("reaperFor", undefined)),
  },
  {
    name: "doubled-key-edits",
    adapter: patched(doubledKeyGives(undefined)),
  },
  {
    name: "stalled-thread-holds-up-no-stop",
    adapter: patched(always("holdsUpStop", false)),
  },
  {
    name: "unfinished-stop-ends-as-continuation",
    adapter: patched(replace("callOffStop", (kernel, process) => kernel.resume(process))),
  },
  {
    name: "usage-rounds-to-nothing",
    adapter: patched(skip("collectUsage")),
  },
  {
    name: "clone-is-plain-fork",
    adapter: patched(replace("clone", (kernel, caller) => kernel.fork(caller))),
  },
];
