import { type Descriptor, FD, masterOf, terminalNamed } from "../../spec/vocabulary.js";
import {
  changeDescriptors,
  checkDescriptor,
  holds,
  isHeld,
  resetModes,
  slaveDescriptors,
} from "../effects/descriptors.js";
import { disconnect } from "../effects/terminals.js";
import type { Draft } from "../machine/draft.js";
import { type Rule, when } from "../machine/rule.js";
import type { Process, World } from "../state/world.js";
import { acquireByOpening, isPrivileged } from "./controlling-terminal.js";

function cutOff(world: Draft, index: number): void {
  for (const process of world.processes) {
    const descriptors = slaveDescriptors(process, index);
    if (descriptors) world.by("vhangup.hangs-up/descriptors").set(process, { cutOff: process.cutOff | descriptors });
  }
  const left = world.choose("vhangupLeaves");
  const terminal = world.editTerminal(index);
  terminal.mayHaveOutput ||= terminal.hasOutput;
  terminal.hasOutput = false;
  if (left === "neither" || left === "settings") terminal.lines = 0;
  if (left === "neither" || left === "input") resetModes(world, index);
}

function reopen(world: Draft, caller: Process, fd: Descriptor): void {
  const process = world.edit(caller.pid);
  for (const set of ["cutOff", "revoked", "unreadable", "unwritable"] as const) process[set] &= ~FD[fd];
  acquireByOpening(world, process, terminalNamed(fd) as number, { noctty: true });
}

/** Whether a descriptor besides the caller's may be open on a slave. */
const isShared = (world: World, caller: Process, fd: Descriptor): boolean =>
  world.processes.some((each) => holds(each, "devtty") || (each.pid !== caller.pid && holds(each, fd)));

/** The caller hangs the terminal up, and opens it again for itself as login does, or closes it as init does. */
export const vhangup: Rule<"vhangup"> = {
  skips: (world, caller, { fd, close }) =>
    holds(caller, fd) &&
    (!isHeld(world, masterOf(terminalNamed(fd) as number)) || (!!close && isShared(world, caller, fd))),
  checks: (world, caller, { fd }) => [
    checkDescriptor(world, caller, fd),
    when(!isPrivileged(world, caller), "not-permitted", "error", "vhangup.hangs-up"),
  ],
  effect: (world, caller, { fd, close }) => {
    const index = terminalNamed(fd) as number;
    world.by("vhangup.hangs-up").does("hidden", {}, () => {
      cutOff(world, index);
      disconnect(world, index);
    });
    if (close) {
      world.editTerminal(index).isShut = true;
      changeDescriptors(world, caller.pid, caller.descriptors & ~FD[fd], caller.devtty);
    } else reopen(world, caller, fd);
    return world.by("vhangup.hangs-up").returns("ok");
  },
};
