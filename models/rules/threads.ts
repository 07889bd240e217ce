import type { Rule } from "../machine/rule.js";

/** The new thread makes the calls from now on. Nothing in job control may tell it from the first. */
export const pthreadCreate: Rule<"pthread_create"> = {
  skips: (_world, { isStalled, isClone }) => isStalled || isClone,
  effect: (world, caller, { leave }) => {
    if (leave && !caller.isThreaded) world.edit(caller.pid).firstThread = "left";
    const { pending, raisedAlone } = caller;
    if (pending & raisedAlone)
      world.by("raise.pending-for-thread").set(caller, { pending: pending & ~raisedAlone }, pending & raisedAlone);
    Object.assign(world.edit(caller.pid), { isThreaded: true, raised: 0, raisedAlone: 0 });
    return world.by("thread.shares-process").returns("ok");
  },
};

/** A further thread goes to sleep where only SIGKILL reaches it, as in vfork or on a dead disk. With `off` it wakes and ends. */
export const stall: Rule<"stall"> = {
  skips: (_world, { isThreaded }) => isThreaded,
  effect: (world, caller, { off }) => {
    world.edit(caller.pid).isStalled = !off;
    return world.by("thread.group-stop").returns("ok");
  },
};
