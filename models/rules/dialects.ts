/* Distinctions that the standard does not draw for setpgid, and that some system does. A profile reacts to them by name. */
import type { Condition } from "../../spec/conditions.js";
import type { Step } from "../../spec/vocabulary.js";
import { groupExists } from "../effects/membership.js";
import { overrideFor } from "../machine/checks.js";
import type { Draft } from "../machine/draft.js";
import { type Check, type Checks, despite, when } from "../machine/rule.js";
import { findProcess, isDescendant, isUnused, isZombie, type Process } from "../state/world.js";
import { checkThreadId } from "./ids.js";

export const kindOfStranger = (world: Draft, caller: Process, target: Process | undefined): Condition =>
  !target ? "no-such-process" : isDescendant(world, target, caller.pid) ? "grandchild" : "not-a-child";

/** Some systems let a caller move any descendant, and then hold that to the rules for a child. */
export const countsAsChild = (world: Draft, caller: Process, target: Process): boolean =>
  target.parent === caller.pid ||
  (isDescendant(world, target, caller.pid) &&
    !!overrideFor(world.setting.profile, "setpgid", "grandchild")?.gives.includes("proceed"));

/** A process goes back to the group that it has founded. */
export const checkReturn = (world: Draft, pid: number): Check | undefined =>
  despite(findProcess(world, pid)?.pgid !== pid && groupExists(world, pid), "former-group", "setpgid.join-or-create");

export function setpgidInDialects(world: Draft, caller: Process, step: Step<"setpgid">): Checks {
  const pid = step.pid || caller.pid;
  const target = findProcess(world, pid);
  return [
    checkThreadId(caller, step),
    when(isUnused(world, step.pgid), "unused-id", ["proceed", "EINVAL"], "setpgid.einval-pgid"),
    despite(isUnused(world, pid), "unused-pid", "setpgid.esrch-not-child"),
    despite(pid < 0, step.pgid === 0 ? "negative-pid-as-pgid" : "negative-pid", "setpgid.esrch-not-child"),
    despite(!!target && isZombie(target), "zombie", "process.includes-zombies"),
    pid > 0 && (step.pgid || pid) === pid ? checkReturn(world, pid) : undefined,
  ];
}
