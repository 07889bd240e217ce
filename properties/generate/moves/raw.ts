import { isForeground } from "../../../models/state/world.js";
import { KEYS, masterOf, slaveOf } from "../../../spec/vocabulary.js";
import type { Move } from "./move.js";

/** What a shell does at its prompt: it leaves canonical mode, and then a key is typed. */
export const typeRaw: Move = (scene) => {
  const { dice, world } = scene;
  const user = scene.actor((process) => isForeground(world, process));
  const [actor, terminal] = [user.pid, scene.terminal(user)];
  const [fd, master] = [slaveOf(terminal), masterOf(terminal)];
  return [
    world.terminals[terminal]?.icanon && {
      actor,
      call: "tcsetattr",
      fd,
      mode: "-icanon",
      [dice.of(["drain", "flush", "flush"])]: true,
    },
    dice.chance(35) && { actor, call: "type", fd: master, key: "char" },
    { actor: scene.actor().pid, call: "type", fd: master, key: dice.of(KEYS) },
    dice.chance(80) && { actor, call: dice.of(["read", "read", "poll", "select"]), fd },
  ];
};

/** Input is waiting while the settings change, with each of the three actions. */
export const changeMode: Move = (scene) => {
  const { dice } = scene;
  const user = scene.actor((process) => isForeground(scene.world, process));
  const [actor, terminal] = [user.pid, scene.terminal(user)];
  const fd = slaveOf(terminal);
  const action = dice.of<object>([{}, { drain: true }, { flush: true }]);
  return [
    { actor, call: "type", fd: masterOf(terminal), key: dice.of(["line", "line", "char"]) },
    { actor, call: "tcsetattr", fd, mode: dice.of([undefined, "icanon", "-icanon"]), ...action },
    { actor, call: "read", fd },
  ];
};
