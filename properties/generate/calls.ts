import {
  childrenOf,
  isBackground,
  isForeground,
  leadsGroup,
  leadsSession,
  type Process,
} from "../../models/state/world.js";
import { UNUSED } from "../../spec/ids.js";
import { CATCHABLE, SIG, SIGNALS, type Signal, signalsIn } from "../../spec/signals.js";
import { NO_TERMINAL } from "../../spec/trace.js";
import {
  type Action,
  type CallName,
  type Descriptor,
  FLAG_MODES,
  INITIAL_ROWS,
  KEYS,
  MODES,
  masterOf,
  STAT_FIELDS,
  type Step,
  slaveOf,
  USERS,
} from "../../spec/vocabulary.js";
import type { Scene } from "./scene.js";

const JOB_SIGNALS = ["TTOU", "TTIN", "TSTP", "CONT", "HUP", "CHLD"] as const;

export const catchable = ({ dice }: Scene): Signal =>
  dice.chance(70) ? dice.of(JOB_SIGNALS) : (dice.any(CATCHABLE) as Signal);

function actionFor({ dice, has }: Scene, signal: Signal): Action {
  const restarts = signal === "TTIN" || signal === "TTOU" || (has("any-restart") && dice.chance(40));
  const special = restarts ? "restart" : signal === "CHLD" ? "nocldstop" : "default";
  return dice.of(["default", "default", "ignore", "ignore", "catch", special]);
}

/** Changes how a process takes a signal. */
export const handling = (scene: Scene, actor: number, signal: Signal): Step =>
  scene.dice.chance(25)
    ? { actor, call: "block", signals: [signal] }
    : { actor, call: "signal", signal, action: actionFor(scene, signal) };

function signalToSend(scene: Scene, target: number): Signal | "0" {
  const { dice } = scene;
  if (target === -1 || Math.abs(target) === UNUSED || dice.chance(15)) return "0";
  return dice.chance(60) ? dice.of(["STOP", "CONT", "CONT", "TSTP", "TTOU", "HUP"]) : dice.of(SIGNALS);
}

export const hasTerminal = (process: Process): boolean => process.terminal !== NO_TERMINAL;

export function accessor(scene: Scene): Process {
  return scene.actor(scene.dice.chance(60) ? (process) => isBackground(scene.world, process) : hasTerminal);
}

type Maker = (scene: Scene, actor?: Process) => Step | undefined;

const plain =
  (call: "exec" | "getppid" | "setpgrp" | "getpgrp" | "getrusage" | "subreaper"): Maker =>
  (scene, actor = scene.actor()) => ({ actor: actor.pid, call });

const onPid =
  (call: "getpgid" | "getsid"): Maker =>
  (scene, actor = scene.actor()) => ({ actor: actor.pid, call, pid: scene.pid(actor) });

const onTerminal =
  (call: "tcgetpgrp" | "tcgetsid" | "tiocgsid" | "tcgetattr" | "tiocnotty" | "isatty" | "ttyname"): Maker =>
  (scene, actor = scene.actor(hasTerminal)) => ({ actor: actor.pid, call, fd: scene.fd(actor) });

const onLine =
  (call: "tcdrain" | "tcflow" | "tcflush" | "tcsendbreak"): Maker =>
  (scene, actor = accessor(scene)) => ({ actor: actor.pid, call, fd: scene.fd(actor, false) });

const transfer =
  (call: "read" | "write"): Maker =>
  (scene, actor = accessor(scene)) => ({
    actor: actor.pid,
    call,
    fd: scene.fd(actor, call === "read" && scene.dice.chance(30)),
    empty: scene.dice.chance(10),
  });

const polling =
  (call: "select" | "poll"): Maker =>
  (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call,
    fd: (scene.dice.chance(40) ? masterOf : slaveOf)(scene.terminal(actor)),
  });

const collecting =
  (call: "wait" | "waitid"): Maker =>
  (scene, actor = scene.actor(({ pid }) => childrenOf(scene.world, pid).some(({ status }) => status))) => {
    const { dice } = scene;
    const child = dice.any(childrenOf(scene.world, actor.pid)) ?? actor;
    const odd = dice.of([UNUSED, -UNUSED, -1]);
    return {
      actor: actor.pid,
      call,
      pid: dice.of([child.pid, child.pid, -1, 0, -child.pgid, scene.anyName(), -scene.anyName(), odd]),
      [call === "wait" ? "nohang" : "nowait"]: dice.chance(50),
      untraced: dice.chance(55),
      continued: dice.chance(45),
    };
  };

/** One call with arguments of every kind, weighted towards those that make it do something. */
export const SINGLE_CALLS: Readonly<Record<CallName, Maker>> = {
  fork: (scene, actor = scene.actor()) => {
    const child = scene.nextName();
    return child ? { actor: actor.pid, call: "fork", child } : undefined;
  },
  vfork: (scene, actor = scene.actor()) => {
    const child = scene.nextName();
    return child ? { actor: actor.pid, call: "vfork", child } : undefined;
  },
  spawn: (scene, actor = scene.actor()) => {
    const child = scene.nextName();
    const how = scene.dice.of<object>([{}, { setsid: true }, { group: 0 }, { group: scene.pgid(actor) }]);
    return child ? { actor: actor.pid, call: "spawn", child, ...how } : undefined;
  },
  exec: plain("exec"),
  exit: (scene, actor = scene.actor()) => ({ actor: actor.pid, call: "exit" }),
  wait: collecting("wait"),
  waitid: collecting("waitid"),
  getrusage: plain("getrusage"),
  subreaper: plain("subreaper"),
  setuid: (scene, actor = scene.actor()) => ({ actor: actor.pid, call: "setuid", user: scene.dice.of(USERS) }),
  pthread_create: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "pthread_create",
    leave: scene.dice.chance(50),
  }),
  stall: (scene, actor = scene.actor()) => ({ actor: actor.pid, call: "stall", off: actor.isStalled }),
  getppid: plain("getppid"),
  setsid: (scene, actor = scene.actor(scene.dice.chance(70) ? (process) => !leadsGroup(process) : undefined)) => ({
    actor: actor.pid,
    call: "setsid",
  }),
  setpgid: (scene, actor = scene.actor()) => {
    const pid = scene.pid(actor);
    const founds = scene.dice.chance(25);
    return {
      actor: actor.pid,
      call: "setpgid",
      pid,
      pgid: founds ? scene.dice.of([0, pid || actor.pid]) : scene.pgid(actor),
    };
  },
  setpgrp: plain("setpgrp"),
  getpgrp: plain("getpgrp"),
  getpgid: onPid("getpgid"),
  getsid: onPid("getsid"),
  procstat: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "procstat",
    pid: scene.anyName(),
    field: scene.dice.of(STAT_FIELDS),
  }),
  open: (scene, actor = scene.actor(scene.dice.chance(50) ? leadsSession : undefined)) => {
    const { dice } = scene;
    const path = dice.of([
      "devtty",
      "devtty",
      slaveOf(scene.terminal(actor)),
      "tty0",
      "tty1",
      dice.of(["nontty", "tty0"]),
    ]);
    const mode = scene.has("access-modes") && dice.chance(20) ? { [dice.of(["rdonly", "wronly"])]: true } : {};
    return { actor: actor.pid, call: "open", path, noctty: dice.chance(35), ...mode };
  },
  close: (scene, actor = scene.actor()) => {
    const fd: Descriptor = scene.dice.chance(35) ? masterOf(scene.terminal(actor)) : scene.fd(actor);
    return { actor: actor.pid, call: "close", fd };
  },
  tiocsctty: (scene, actor = scene.actor(leadsSession)) => {
    const fd = scene.dice.chance(25) ? slaveOf(scene.dice.below(2)) : scene.fd(actor);
    return { actor: actor.pid, call: "tiocsctty", fd, steal: scene.dice.chance(30) };
  },
  tiocnotty: onTerminal("tiocnotty"),
  vhangup: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "vhangup",
    fd: slaveOf(scene.terminal(actor)),
  }),
  tiocexcl: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "tiocexcl",
    fd: slaveOf(scene.terminal(actor)),
    off: scene.dice.chance(40),
  }),
  tcgetpgrp: onTerminal("tcgetpgrp"),
  tcgetsid: onTerminal("tcgetsid"),
  tiocgsid: onTerminal("tiocgsid"),
  tcsetpgrp: (
    scene,
    actor = scene.dice.chance(50) ? accessor(scene) : scene.actor((p) => isForeground(scene.world, p)),
  ) => ({
    actor: actor.pid,
    call: "tcsetpgrp",
    fd: scene.fd(actor),
    pgid: scene.pgid(actor),
  }),
  read: transfer("read"),
  write: transfer("write"),
  select: polling("select"),
  poll: polling("poll"),
  isatty: onTerminal("isatty"),
  ttyname: onTerminal("ttyname"),
  tcgetattr: onTerminal("tcgetattr"),
  tcsetattr: (scene, actor = scene.dice.chance(50) ? accessor(scene) : scene.actor()) => ({
    actor: actor.pid,
    call: "tcsetattr",
    fd: scene.fd(actor),
    mode: scene.dice.of([
      undefined,
      "tostop",
      ...(scene.has("terminal-modes") && scene.dice.chance(30) ? MODES : FLAG_MODES),
    ]),
    ...(scene.has("tcsetattr-actions") && scene.dice.chance(30) && { [scene.dice.of(["drain", "flush"])]: true }),
  }),
  tcdrain: onLine("tcdrain"),
  tcflow: onLine("tcflow"),
  tcflush: onLine("tcflush"),
  tcsendbreak: onLine("tcsendbreak"),
  tcsetwinsize: (scene, actor = accessor(scene)) => ({
    actor: actor.pid,
    call: "tcsetwinsize",
    fd: scene.fd(actor),
    rows: INITIAL_ROWS + scene.dice.below(2),
    ...(scene.has("terminal-modes") &&
      scene.dice.chance(40) && { [scene.dice.of(["wider", "xpixel", "ypixel"])]: true }),
  }),
  type: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "type",
    fd: masterOf(scene.terminal(actor)),
    key: scene.dice.of(KEYS),
  }),
  signal: (scene, actor = scene.actor()) => {
    const signal = (scene.dice.chance(60) && scene.dice.any(signalsIn(actor.pending & ~SIG.STOP))) || catchable(scene);
    return { actor: actor.pid, call: "signal", signal, action: actionFor(scene, signal) };
  },
  block: (scene, actor = scene.actor()) => {
    const signals = Array.from({ length: scene.dice.of([1, 1, 2, 4]) }, () => catchable(scene));
    return { actor: actor.pid, call: "block", signals: [...new Set(signals)] };
  },
  unblock: (scene, actor = scene.actor(({ pending }) => pending !== 0)) => {
    const blocked = signalsIn(actor.pending & ~SIG.STOP || actor.blocking);
    const signals =
      blocked.length > 1 && scene.dice.chance(60) ? blocked : [scene.dice.any(blocked) ?? catchable(scene)];
    return { actor: actor.pid, call: "unblock", signals };
  },
  kill: (scene, actor = scene.actor()) => {
    // With one -0 among them, V8 would box every id that it is copied to.
    const pid = scene.dice.of([scene.anyName(), scene.anyName(), 0, 0 - Math.max(scene.pgid(actor), 0)]);
    return { actor: actor.pid, call: "kill", pid, signal: signalToSend(scene, pid) };
  },
  killpg: (scene, actor = scene.actor()) => {
    const id = scene.pgid(actor);
    const pgid = id > 1 ? id : UNUSED;
    return { actor: actor.pid, call: "killpg", pgid, signal: signalToSend(scene, pgid) };
  },
  raise: (scene, actor = scene.actor()) => ({
    actor: actor.pid,
    call: "raise",
    signal: scene.dice.chance(60) ? scene.dice.of(["STOP", "TSTP", "CONT", "TTOU"]) : scene.dice.of(SIGNALS),
  }),
  reran: (scene, actor = scene.actor(({ isSharing }) => isSharing)) => ({
    actor: actor.pid,
    call: "reran",
    signal: scene.dice.any(signalsIn(actor.sentOnce & actor.catching)) ?? catchable(scene),
  }),
  sigtimedwait: (scene, actor = scene.actor(({ pending }) => (pending & SIG.CHLD) !== 0)) => ({
    actor: actor.pid,
    call: "sigtimedwait",
  }),
};
