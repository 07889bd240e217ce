import { SIG } from "../../spec/signals.js";
import type { Rule } from "../machine/rule.js";

/** The new thread makes the calls from now on. Nothing in job control may tell it from the first. */
export const pthreadCreate: Rule<"pthread_create"> = {
  effect: (world, caller, { leave, sharing }) => {
    if (leave && !caller.isThreaded) world.edit(caller.pid).firstThread = "left";
    const { pending, raisedAlone } = caller;
    if (pending & raisedAlone)
      world.by("raise.pending-for-thread").set(caller, { pending: pending & ~raisedAlone }, pending & raisedAlone);
    Object.assign(world.edit(caller.pid), { isThreaded: true, raised: 0, raisedAlone: 0 });
    if (sharing) Object.assign(world.edit(caller.pid), { isSharing: true, sentOnce: pending });
    return world.by("thread.shares-process").returns("ok");
  },
};

/** A further thread goes to sleep where only SIGKILL reaches it, as in vfork or on a dead disk. With `off` it wakes and ends. */
export const stall: Rule<"stall"> = {
  effect: (world, caller, { off }) => {
    world.edit(caller.pid).isStalled = !off;
    return world.by("thread.group-stop").returns("ok");
  },
};

/** Whether a handler has run more than once since this was last asked. Signals that are sent before it runs may come to one. */
export const reran: Rule<"reran"> = {
  effect: (world, caller, { signal }) => {
    const bit = SIG[signal];
    const { sentOnce, sentAgain, pending } = caller;
    const isMultiplied = (sentOnce & bit) !== 0 && !world.by("signal.one-thread").holds(true, { signal: bit });
    Object.assign(world.edit(caller.pid), {
      sentOnce: (sentOnce & ~bit) | (pending & bit),
      sentAgain: sentAgain & ~bit,
    });
    return world
      .by("signal.one-thread")
      .returns(isMultiplied || (sentAgain & bit && world.oneOf([true, false])) ? "ok" : "0");
  },
};
