import type { Deviation, Role, SiteKind } from "../../spec/deviations/deviation.js";
import { idName, idOf } from "../../spec/ids.js";
import { SIG, type Signal, type SignalSet, signalSet, signalsIn } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { generate } from "../effects/signals.js";
import type { Draft } from "../machine/draft.js";
import { findProcess, isZombie, type Process } from "../state/world.js";
import type { About, Visit } from "./visit.js";

const ROLES: Readonly<Record<Role, (visit: Visit) => number | undefined>> = {
  caller: ({ caller }) => caller.pid,
  "caller-group": ({ caller }) => caller.pgid,
  "caller-session": ({ caller }) => caller.sid,
  target: ({ target }) => target?.pid,
  "target-group": ({ target }) => target?.pgid,
  "target-session": ({ target }) => target?.sid,
  argument: ({ group, pid }) => group ?? pid,
  foreground: ({ terminal }) => terminal?.foreground,
  "terminal-session": ({ terminal }) => terminal?.session,
};

/** The id that a role or a constant stands for, if it stands for one here. */
export const idFor = (value: string, visit: Visit): number | undefined =>
  value in ROLES ? ROLES[value as Role](visit) : idOf(value);

/** The result of a call, as a `returns` makes it. */
export function returned(value: string, result: Result, visit: Visit): Result {
  if (/:|^continued$/.test(value)) return result.includes(" ") ? `${result.split(" ")[0]} ${value}` : result;
  if (value === "ok" || value.startsWith("E")) return value;
  const id = idFor(value, visit);
  return id === undefined ? result : idName(id);
}

function set(world: Draft, pid: number, field: string, value: string, visit: Visit): void {
  const id = idFor(value, visit);
  if (field === "pgid" || field === "sid") {
    if (id !== undefined) world.edit(pid)[field] = id;
  } else if (field === "listing") {
    world.edit(pid).listedIn = id as number;
  } else if (field === "user") {
    world.edit(pid).user = undefined;
  } else if (field === "foreground") {
    if (id !== undefined && visit.terminal) world.editTerminal(visit.index).foreground = id;
  } else if (field === "ctty") {
    world.edit(pid).terminal = value === "none" ? NO_TERMINAL : visit.index;
  } else if (field === "state") {
    if (value === "reaped") world.reap(pid);
    else Object.assign(world.edit(pid), { state: "stopped", status: "stopped:STOP" });
  } else if (value === "-each") {
    world.edit(pid).pending &= ~(visit.about.signal as SignalSet);
  } else {
    world.edit(pid)[field as "pending"] &= value === "none" ? 0 : ~signalSet([value.slice(1) as Signal]);
  }
}

function isSet(world: Draft, { pid }: Process, field: string, value: string, visit: Visit): boolean {
  const process = findProcess(world, pid) as Process;
  if (field === "pgid" || field === "sid") return process[field] === (idFor(value, visit) ?? process[field]);
  if (field === "listing") return process.pgid === idFor(value, visit);
  if (field === "user") return process.user === undefined;
  if (field === "ctty") return process.terminal === (value === "none" ? NO_TERMINAL : visit.index);
  return field === "state" ? value === "stopped" && process.state !== "running" : process[field as "pending"] === 0;
}

type Subject = readonly [process?: Process, signal?: SignalSet];

/** What a deviation can do something to. The foreground is changed once, on the site's own visit. */
function subjectsOf(world: Draft, { value = "" }: Deviation, { pid, caller, about }: Visit): Subject[] {
  const those = (fits: (process: Process) => boolean): Subject[] => world.processes.filter(fits).map((each) => [each]);
  if (value.startsWith("foreground=")) return [[]];
  if (value.startsWith("listing="))
    return those((each) => about.expected === "success" && each.pid === (pid || caller.pid));
  if (value === "pending=-each")
    return world.processes.flatMap((each) => signalsIn(each.pending).map((name): Subject => [each, SIG[name]]));
  return those((each) => value !== "state=reaped" || isZombie(each));
}

const PARTS = new WeakMap<Deviation, readonly [string, string]>();

function partsOf(deviation: Deviation): readonly [string, string] {
  if (!PARTS.has(deviation)) PARTS.set(deviation, (deviation.value as string).split("=") as [string, string]);
  return PARTS.get(deviation) as [string, string];
}

/** Does what deviations add to a call or an effect: a signal or a change that no rule has. */
export function addExtras(world: Draft, kind: SiteKind, name: string, about: About): void {
  for (const deviation of world.deviationsAt(name)) {
    if (deviation.kind !== kind || (deviation.edit !== "sends" && deviation.edit !== "sets")) continue;
    const [first, second] = partsOf(deviation);
    const signal = deviation.edit === "sends" ? SIG[first as Signal] : undefined;
    for (const [target, own] of subjectsOf(world, deviation, world.visit(about))) {
      if (target && !findProcess(world, target.pid)) continue;
      const { group, clause, expected, check } = about;
      const visit = world.visit({
        target: target ?? about.target,
        signal: signal ?? own ?? about.signal,
        group,
        clause,
        expected,
        check,
      });
      // Whether it is followed cannot show where it changes nothing, and each such choice would double the work.
      if (target && !signal && isSet(world, target, first, second, visit)) continue;
      if (!world.follows(deviation, visit)) continue;
      if (signal) generate(world, (target as Process).pid, signal, "signal.extra-documented");
      else set(world, target?.pid ?? visit.caller.pid, first, second, visit);
    }
  }
}
