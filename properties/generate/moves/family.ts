import { childrenOf, findProcess, isZombie, type Process } from "../../../models/state/world.js";
import { SIG } from "../../../spec/signals.js";
import { catchable } from "../calls.js";
import { ending } from "./endings.js";
import { fork, type Move, setpgid } from "./move.js";
import { changeOfState } from "./sleepers.js";
import { become } from "./users.js";

/** A descendant falls to a subreaper, running, stopped or dead, and its group may or may not be orphaned by that. */
export const adopt: Move = (scene) => {
  const { world, dice } = scene;
  const heir = scene.actor(({ isSubreaper }) => isSubreaper);
  const isBelow = (process: Process | undefined): boolean =>
    !!process && (process.parent === heir.pid || isBelow(findProcess(world, process.parent)));
  const known = scene.actorWho(isBelow)?.pid;
  const first = scene.nextName(known ? 1 : 2);
  const [child, orphan] = known ? [known, first ?? childrenOf(world, known)[0]?.pid] : [first, first && first + 1];
  if (!child || !orphan) return undefined;
  // A family that is left standing makes a deeper one for the next time.
  const isKept = !known && dice.chance(35);
  const fate = isKept ? undefined : dice.of([undefined, "STOP", "KILL"]);
  return [
    !heir.isSubreaper && { actor: heir.pid, call: "subreaper" },
    dice.chance(20) && { actor: heir.pid, call: "signal", signal: "CHLD", action: "ignore" },
    !known && fork(heir.pid, child),
    dice.chance(60) && { actor: child, call: "signal", signal: "CHLD", action: "default" },
    dice.chance(30) && { actor: child, call: "setsid" },
    !!first && fork(child, orphan),
    dice.chance(60) && setpgid(child, orphan, 0),
    fate && { actor: child, call: "kill", pid: orphan, signal: fate },
    !isKept && { actor: child, call: "exit" },
    !isKept && dice.chance(60) && { actor: heir.pid, call: "wait", pid: orphan, untraced: true },
  ];
};

/** A parent accepts the SIGCHLD for one change in one child, which it has kept pending. */
export const hearOfChild: Move = (scene) => {
  const { dice } = scene;
  const child = scene.processWho((process) => !isZombie(process) && !!scene.parentOf(process));
  const parent = child && scene.parentOf(child);
  if (!child || !parent) return undefined;
  const actor = parent.pid;
  return [
    !(parent.blocking & SIG.CHLD) && { actor, call: "block", signals: ["CHLD"] },
    !!(parent.pending & SIG.CHLD) && { actor, call: "sigtimedwait" },
    ...((dice.chance(40) && ending(scene, child, 0)) || [
      { actor, call: "kill", pid: child.pid, signal: child.state === "stopped" ? "CONT" : dice.of(["STOP", "QUIT"]) },
    ]),
    { actor, call: "sigtimedwait" },
  ];
};

/** waitid is asked for some kinds of status only, or whose child it is that has one. */
export const inspectChild: Move = (scene) => {
  const { dice } = scene;
  const child = scene.processWho((process) => !!scene.parentOf(process));
  if (!child) return undefined;
  const [actor, uid] = [child.parent, dice.chance(55)];
  const pid = dice.of([child.pid, child.pid, -1, -child.pgid]);
  const kinds = { untraced: dice.chance(80), continued: dice.chance(80), noexited: !uid || dice.chance(15) };
  const asking = { actor, call: "waitid", pid, ...kinds, nowait: dice.chance(40), uid } as const;
  return [
    uid && scene.has("setuid") && dice.chance(70) && become(scene, child),
    ...(changeOfState(scene, actor, child) ?? []),
    asking,
    ...(child.state === "running" && dice.chance(50)
      ? [{ actor, call: "kill", pid: child.pid, signal: "CONT" } as const, asking]
      : []),
  ];
};

/** SIGCHLD's flags are set, perhaps meet a fork or an exec, and then show in what becomes of a child. */
export const passOnChildFlags: Move = (scene) => {
  const { dice } = scene;
  const first = scene.nextName(2);
  if (!first) return undefined;
  const setter = scene.actor().pid;
  const passage = dice.of(["none", "none", "fork", "exec", "reset"]);
  const [actor, child] = passage === "fork" ? [first, first + 1] : [setter, first];
  const action = dice.of(["catch", "default", "nocldstop"]);
  return [
    { actor: setter, call: "signal", signal: "CHLD", action, nocldwait: action !== "nocldstop" || dice.chance(50) },
    passage === "fork" && fork(setter, actor),
    passage === "exec" && { actor, call: "exec" },
    passage === "reset" && { actor, call: "signal", signal: "CHLD", action: "catch" },
    dice.chance(40) && { actor, call: "block", signals: ["CHLD"] },
    fork(actor, child),
    dice.chance(40) && { actor, call: "kill", pid: child, signal: "STOP" },
    { actor, call: "kill", pid: child, signal: "KILL" },
    { actor, call: "wait", pid: child },
  ];
};

/** A child of clone ends, perhaps after something that makes it an ordinary child. */
export const cloneChild: Move = (scene) => {
  const { dice } = scene;
  const parent = scene.actorWho(({ isThreaded }) => !isThreaded);
  const child = scene.nextName();
  if (!parent || !child) return undefined;
  const actor = parent.pid;
  const clear = scene.has("clear-handlers") && dice.chance(25);
  if (clear || !scene.has("exit-signals"))
    return [
      { actor, call: "fork", child, clear: true },
      { actor, call: "kill", pid: child, signal: catchable(scene) },
    ];
  const heir = scene.has("subreaper") ? scene.parentOf(parent) : undefined;
  const turn = dice.of(["none", "none", "exec", "parent's exec", "adoption"]);
  const isAdopted = turn === "adoption" && heir !== undefined;
  return [
    isAdopted && !heir.isSubreaper && { actor: heir.pid, call: "subreaper" },
    { actor, call: "fork", child, nosignal: true },
    turn === "exec" && { actor: child, call: "exec" },
    turn === "parent's exec" && { actor, call: "exec" },
    turn === "parent's exec" && {
      actor,
      call: "signal",
      signal: "CHLD",
      action: dice.of(["catch", "catch", "ignore"]),
    },
    isAdopted && { actor, call: "exit" },
    dice.chance(75) && { actor: child, call: "exit" },
    { actor: isAdopted ? heir.pid : actor, call: "wait", pid: dice.of([child, -1]), all: dice.chance(50) },
  ];
};

/** What a child has used counts once it is waited for, and for its parent alone. */
export const countUsage: Move = (scene) => {
  const child = scene.processWho((process) => !!scene.parentOf(process));
  const actor = child && scene.dice.chance(70) ? child.parent : scene.actor().pid;
  return [...(ending(scene, child, 70) ?? []), { actor, call: "getrusage" }];
};
