import { holds } from "../../../models/effects/descriptors.js";
import { isForeground, leadsSession } from "../../../models/state/world.js";
import { INITIAL_ROWS, masterOf, type Step, slaveOf } from "../../../spec/vocabulary.js";
import { hasTerminal } from "../calls.js";
import type { Move } from "./move.js";
import { closings } from "./terminals.js";

/** A line that is typed before a key shows what the key flushes. */
export const typeUnderMode: Move = (scene) => {
  const { dice } = scene;
  const user = scene.actor((process) => isForeground(scene.world, process));
  const [actor, terminal] = [user.pid, scene.terminal(user)];
  const [fd, master] = [slaveOf(terminal), masterOf(terminal)];
  const isDoubled = scene.has("doubled-keys") && dice.chance(12);
  const mode = isDoubled
    ? "keys-doubled"
    : dice.of(["noflsh", "noflsh", "-noflsh", "keys-off", "keys-swapped", "keys-usual"]);
  const hasLine = dice.chance(65);
  return [
    { actor, call: "tcsetattr", fd, mode },
    isDoubled && dice.chance(70) && { actor, call: "tcsetattr", fd, mode: "-isig" },
    hasLine && { actor, call: "type", fd: master, key: "line" },
    { actor, call: "type", fd: master, key: dice.of(["intr", "quit", "susp"]) },
    hasLine && { actor, call: "read", fd },
  ];
};

/** One field of the window size changes, and then none. */
export const resize: Move = (scene) => {
  const { dice } = scene;
  const user = scene.actor(hasTerminal);
  const fd = (dice.chance(50) ? masterOf : slaveOf)(scene.terminal(user));
  const plain = { actor: user.pid, call: "tcsetwinsize", fd, rows: INITIAL_ROWS } as const;
  const changed = { ...plain, [dice.of(["wider", "xpixel", "ypixel"])]: true };
  return [dice.chance(50) && plain, changed, dice.chance(40) && changed];
};

/** Output is read from the master, perhaps once its writer or every slave is gone. */
export const readOutput: Move = (scene) => {
  const { dice } = scene;
  const [writer, reader] = [scene.actor(), scene.actor()];
  const terminal = scene.terminal(writer);
  return [
    { actor: writer.pid, call: "write", fd: slaveOf(terminal), unread: true },
    ...((dice.chance(50) && closings(scene, slaveOf(terminal))) || []),
    writer !== reader && dice.chance(30) && { actor: writer.pid, call: "exit" },
    { actor: reader.pid, call: "read", fd: masterOf(terminal) },
  ];
};

export const openOneWay: Move = (scene) => {
  const { dice } = scene;
  const user = scene.actor();
  const [actor, fd] = [user.pid, slaveOf(scene.terminal(user))];
  const isFresh = dice.chance(50);
  return [
    isFresh && scene.has("setuid") && dice.chance(40) && { actor, call: "setuid", user: "u1" },
    isFresh && { actor, call: "setsid" },
    { actor, call: "open", path: fd, noctty: dice.chance(50), [dice.of(["rdonly", "wronly"])]: true },
    { actor, call: dice.of(["read", "write", "tiocsctty", "tiocsctty"]), fd },
  ];
};

/** A terminal is hung up by its last user, and then taken again from either end and perhaps hung up once more. */
export const shutAndReuse: Move = (scene) => {
  const { world, dice } = scene;
  const user = scene.actor(leadsSession);
  const [actor, terminal] = [user.pid, scene.terminal(user)];
  const [fd, master] = [slaveOf(terminal), masterOf(terminal)];
  const others = world.processes.filter((process) => process !== user && holds(process, fd));
  return [
    ...others.map(({ pid }): Step => ({ actor: pid, call: "close", fd })),
    { actor, call: "vhangup", fd, close: true },
    dice.chance(30) && { actor, call: "open", path: fd, noctty: dice.chance(50) },
    { actor, call: "tiocsctty", fd: master },
    ...((dice.chance(70) && closings(scene, master)) || []),
    dice.chance(50) && { actor, call: "open", path: "devtty" },
  ];
};
