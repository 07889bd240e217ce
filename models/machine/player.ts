import type { Adapter, Answer, Machine, ProcessSnapshot, Snapshot, WaitStatus } from "../../spec/adapter.js";
import { CAPABILITIES } from "../../spec/capabilities.js";
import { idOf, isProcessId, P0, UNUSED } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { signalsIn } from "../../spec/signals.js";
import { hasReturned, isErrno, type Result, terminalName } from "../../spec/trace.js";
import { type Call, type CallName, mapIds, type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { exampleOf, HANG } from "../state/results.js";
import { viewOf } from "../state/view.js";
import { INITIAL_WORLD } from "../state/world.js";
import { type Outcome, outcomes, typicalOutcome } from "./step.js";

function answerOf(call: CallName, allowed: Result): Answer | undefined {
  const result = exampleOf(allowed);
  if (!hasReturned(result)) return undefined;
  if (isErrno(result)) return result as Answer;
  if (result === "ok") return VOCABULARY[call].returns === "count" ? 1 : 0;
  const [name = "", status] = result.split(" ");
  return status ? { pid: idOf(name) as number, status: status as WaitStatus } : idOf(name);
}

/** The model's own ids serve as its pids. */
class ModelMachine implements Machine {
  readonly firstPid = P0;
  private world = INITIAL_WORLD;
  private isObserved = false;
  private readonly lastCalls = new Map<number, CallName>();

  constructor(
    private readonly profile: Profile,
    private readonly pick?: (allowed: readonly Outcome[]) => Outcome,
  ) {}

  call(pid: number, call: Call, thread: boolean): Answer | undefined {
    const step = mapIds({ ...call, actor: pid, thread } as Step, (id) => (isProcessId(id) ? id : UNUSED));
    const setting = { profile: this.profile, privileged: true };
    const outcome = this.pick?.(outcomes(this.world, step, setting)) ?? typicalOutcome(this.world, step, setting);
    if (outcome.result === HANG) throw new Error(`${call.call} is restarted for ever`);
    this.world = outcome.world;
    this.isObserved = false;
    this.lastCalls.set(pid, call.call);
    return answerOf(call.call, outcome.result);
  }

  observe(): Snapshot {
    const { processes, foreground } = viewOf(this.world, this.profile);
    const isNews = !this.isObserved;
    this.isObserved = true;
    return {
      foreground,
      processes: processes.map(
        ({ pid, state, pgid, sid, ctty, caught, pending, catching, ignoring, blocking, returned }): ProcessSnapshot => {
          const ids = { pid, state: state as ProcessSnapshot["state"], pgid, sid };
          if (state !== "running") return ids;
          return {
            ...ids,
            ctty: terminalName(ctty as number) as ProcessSnapshot["ctty"],
            caught: signalsIn(isNews ? (caught as number) : 0),
            pending: signalsIn(pending as number),
            catching: signalsIn(catching as number),
            ignoring: signalsIn(ignoring as number),
            blocking: signalsIn(blocking as number),
            returned: returned === undefined ? undefined : answerOf(this.lastCalls.get(pid) as CallName, returned),
          };
        },
      ),
    };
  }
}

/** The model as an implementation. It does the usual thing, unless `pick` chooses among all that the profile allows. */
export function modelAdapter(profile: Profile, pick?: (allowed: readonly Outcome[]) => Outcome): Adapter {
  return {
    system: profile.name,
    capabilities: CAPABILITIES,
    privileged: true,
    boot: () => new ModelMachine(profile, pick),
  };
}
