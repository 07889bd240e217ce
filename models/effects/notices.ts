import { idName } from "../../spec/ids.js";
import { SIG } from "../../spec/signals.js";
import type { Result } from "../../spec/trace.js";
import type { Draft } from "../machine/draft.js";
import { ANYTHING } from "../state/results.js";
import type { Process } from "../state/world.js";

/*
 * A notice is what one SIGCHLD says: `p1 exited:0`, PLAIN if no child caused it, or ANYTHING. Where a system may queue
 * the signal, all that are pending are kept, oldest first, and whether it does is asked only when that can show.
 */
const PLAIN = "ok";
const BETWEEN = ";";

const noticesOf = ({ notice }: Process): Result[] => (notice ?? PLAIN).split(BETWEEN);
const childOf = (notice: Result): string | undefined => /^p\d+/.exec(notice)?.[0];

/** To be called just before SIGCHLD is made pending. */
export function addNotice(world: Draft, pid: number): void {
  const process = world.edit(pid);
  const mayQueue = world.allows("sigchldQueue", "each-child") || world.allows("sigchldQueue", "each");
  if (!(process.pending & SIG.CHLD)) process.notice = world.notice;
  else if (mayQueue || world.mayDeviateAt("sigchldQueue"))
    process.notice = [...noticesOf(process), world.notice ?? PLAIN].join(BETWEEN);
  else process.notice = ANYTHING;
}

/** A child's later notice is written over its earlier one. */
function oneForEachChild(notices: readonly Result[]): Result[] {
  return notices.flatMap((notice, index) => {
    const isOwn = (other: Result): boolean => childOf(other) === childOf(notice);
    if (!childOf(notice)) return notice;
    return notices.findIndex(isOwn) === index ? (notices.findLast(isOwn) as Result) : [];
  });
}

/** The fields of a process that is left with these. */
const leftWith = ({ pending }: Process, notices: readonly Result[]): Partial<Process> =>
  notices.length > 0 ? { pending, notice: notices.join(BETWEEN) } : { pending: pending & ~SIG.CHLD };

/** What the SIGCHLD that is accepted next says, and what that leaves. Of several that have come to one, any may. */
export function nextNotice(world: Draft, process: Process): [Result, Partial<Process>] {
  const all = noticesOf(process);
  if (all.length > 1 || all[0] === ANYTHING) world.cite("signal.coalescing", "note");
  const queue = all.length > 1 ? world.choose("sigchldQueue") : "each";
  const queued = queue === "merged" ? [ANYTHING] : queue === "each" ? all : oneForEachChild(all);
  // Children that one step stops or ends tell of it in any order, and only realtime signals have to keep theirs.
  const index = queued.length > 1 ? world.oneOf([...queued.keys()]) : 0;
  const [first, rest] = [queued[index], queued.toSpliced(index, 1)];
  const isTold = first !== PLAIN && world.choose("sigchldInfo") === "given";
  return [isTold ? (first as Result) : PLAIN, leftWith(process, rest)];
}

export const hasNoticeOf = (parent: Process, pid: number): boolean =>
  (parent.pending & SIG.CHLD) !== 0 && noticesOf(parent).some((notice) => childOf(notice) === idName(pid));

/** What is left once the SIGCHLDs that one child has caused are taken back. */
export function withoutNoticesOf(world: Draft, parent: Process, pid: number): Partial<Process> {
  const isKept = (notice: Result): boolean =>
    notice === ANYTHING ? world.oneOf([true, false]) : childOf(notice) !== idName(pid);
  return leftWith(parent, noticesOf(parent).filter(isKept));
}

/** Whether the SIGCHLD that is being sent can lose its status before the handler has run. */
export const mayBeWithdrawn = (world: Draft, { state, noChildWait }: Process): boolean =>
  (state === "stopped" || noChildWait || !!world.notice?.endsWith("continued")) &&
  world.allows("sigchldOfLostStatus", "withdrawn");

/** A child's status has been thrown away unread, and on some systems the SIGCHLD for it goes too. */
export function mindLostStatus(world: Draft, parent: Process | undefined, pid: number): void {
  if (!parent || !hasNoticeOf(parent, pid) || world.choose("sigchldOfLostStatus") === "kept") return;
  // A running parent's handler may have been quicker.
  if (parent.state === "running" && !(parent.blocking & SIG.CHLD) && world.oneOf([true, false])) return;
  Object.assign(world.edit(parent.pid), withoutNoticesOf(world, parent, pid));
}
