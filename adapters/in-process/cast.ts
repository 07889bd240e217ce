import type { Answer, Snapshot } from "../../spec/adapter.js";
import { P0 } from "../../spec/ids.js";
import { isRuledOut, type Traits } from "../../spec/ruled-out.js";
import { SIG, type SignalSet, signalSet } from "../../spec/signals.js";
import type { Observation, SeenProcess } from "../../spec/trace.js";
import {
  type Descriptor,
  FD,
  INITIAL_DESCRIPTORS,
  isBirth,
  isClone,
  isPolling,
  mapIds,
  masterOf,
  type Step,
  slaveOf,
  terminalNamed,
} from "../../spec/vocabulary.js";

/** What an adapter is handed for `unused`. */
const UNUSED_PID = 2_000_000_000;

/** Keeps the little that is needed to tell which steps are skipped (docs/scripts.md), and each name's pid. */
export class Cast {
  private readonly pids: (number | undefined)[];
  private readonly descriptors = [INITIAL_DESCRIPTORS];
  private readonly masks: SignalSet[] = [0];
  /** Who has begun a blocking read, until it is seen running or gone. */
  private reader: number | undefined;
  /** The slaves that are in exclusive mode. */
  private exclusive = 0;
  /** What a process has become that rules out some steps, until it calls exec. */
  private readonly traits: (Traits | undefined)[] = [];
  private readonly pidOf = (id: number): number => this.pids[id - P0] ?? UNUSED_PID;

  constructor(firstPid: number) {
    this.pids = [firstPid];
  }

  skips(step: Step, seen: Observation): boolean {
    const { actor, call } = step;
    const isHeldUp = ({ pid, state }: SeenProcess): boolean =>
      pid === this.reader && (state === "blocked" || state === "stopped");
    if (this.reader !== undefined && !seen.processes.some(isHeldUp)) this.reader = undefined;
    if (!seen.processes.some(({ pid, state }) => pid === actor && state === "running")) return true;
    if (isRuledOut(this.traits[actor - P0] ?? {}, step)) return true;
    if (call === "vhangup" && step.close && this.holds(actor, step.fd) && this.isShared(step, seen)) return true;
    if (isBirth(step)) return this.pids[step.child - P0] !== undefined;
    if (isPolling(step)) return !step.fresh && !this.holds(actor, step.fd);
    if (call === "procstat") return !seen.processes.some(({ pid }) => pid === step.pid);
    if (call === "type")
      return this.holds(actor, step.fd) && !this.isHeld(slaveOf(terminalNamed(step.fd) as number), seen);
    if (call === "raise") return !step.blocked && ((this.masks[actor - P0] ?? 0) & SIG[step.signal]) !== 0;
    if (call === "read" && step.blocking && this.holds(actor, step.fd))
      return (
        this.reader !== undefined ||
        (this.exclusive & FD[step.fd]) !== 0 ||
        !this.isHeld(masterOf(terminalNamed(step.fd) as number), seen)
      );
    const reopened = call === "vhangup" && this.holds(actor, step.fd) ? terminalNamed(step.fd) : undefined;
    const terminal = call === "open" ? terminalNamed(step.path) : reopened;
    return terminal !== undefined && !this.isHeld(masterOf(terminal), seen);
  }

  note(step: Step, answer: Answer | undefined): void {
    if (typeof answer === "string") return;
    const { actor, call } = step;
    const held = this.descriptors[actor - P0] ?? 0;
    if (call === "open") this.descriptors[actor - P0] = held | FD[step.path];
    const mask = this.masks[actor - P0] ?? 0;
    if (call === "block") this.masks[actor - P0] = mask | signalSet(step.signals);
    if (call === "unblock") this.masks[actor - P0] = mask & ~signalSet(step.signals);
    if (call === "read" && step.blocking) this.reader = actor;
    if (call === "exec") this.traits[actor - P0] = undefined;
    if (call === "pthread_create") this.become(actor, { isThreaded: true, isSharing: step.sharing });
    if (call === "stall") this.become(actor, { isStalled: !step.off });
    if (isBirth(step)) this.become(step.child, { isClone: isClone(step), isBorrowing: call === "vfork" });
    if (call === "tiocexcl") this.exclusive = step.off ? this.exclusive & ~FD[step.fd] : this.exclusive | FD[step.fd];
    if (call === "close" || (call === "vhangup" && step.close)) this.descriptors[actor - P0] = held & ~FD[step.fd];
    if (isBirth(step) && typeof answer === "number") {
      this.pids[step.child - P0] = answer;
      this.descriptors[step.child - P0] = held;
      this.masks[step.child - P0] = mask;
    }
  }

  /** The child of a vfork is there before the call has returned its pid. */
  noteBorrower(step: Step, { processes }: Snapshot): void {
    if (step.call === "vfork") this.note(step, processes.find(({ pid }) => !this.pids.includes(pid))?.pid);
  }

  withPlainPids(step: Step): Step {
    const plain = mapIds(step, this.pidOf);
    return isBirth(step) ? Object.assign(plain, { child: step.child }) : plain;
  }

  private become(pid: number, traits: Traits): void {
    this.traits[pid - P0] = { ...this.traits[pid - P0], ...traits };
  }

  private isShared({ actor, fd }: Step<"vhangup">, { processes }: Observation): boolean {
    return processes.some(
      ({ pid, state }) => state !== "zombie" && (this.holds(pid, "devtty") || (pid !== actor && this.holds(pid, fd))),
    );
  }

  private holds(pid: number, fd: Descriptor): boolean {
    return ((this.descriptors[pid - P0] ?? 0) & FD[fd]) !== 0;
  }

  private isHeld(fd: Descriptor, { processes }: Observation): boolean {
    return processes.some(({ pid, state }) => state !== "zombie" && this.holds(pid, fd));
  }
}
