import { branchesOf } from "../../spec/races.js";
import { SIG, type SignalSet, signalsIn } from "../../spec/signals.js";
import { NO_TERMINAL, type Result } from "../../spec/trace.js";
import { type Step, VOCABULARY } from "../../spec/vocabulary.js";
import { allUnder, checkAccess } from "../effects/access.js";
import { deliverSignals } from "../effects/delivery.js";
import { deliverable, generate, signalGroup } from "../effects/signals.js";
import { ruleFor } from "../rules/index.js";
import { DUTY, isEnding } from "../state/duties.js";
import { worldKey } from "../state/key.js";
import { findProcess, NOBODY, nameBit, type Process, type World } from "../state/world.js";
import { makeCall } from "./call.js";
import { Draft, type Race, type Sending, type Setting } from "./draft.js";
import { possibleActs, settle } from "./settle.js";
import { atRest, TooManyOrders } from "./step.js";
import { Trail } from "./trail.js";

/**
 * Two branches that are taken at once. Between any two acts of one may come any of the other's, and any of what
 * processes do about their signals. A call is one act, except where docs/races.md gives the reason for more.
 */

/** One way in which a race can end. */
export interface RaceOutcome {
  /** For each step of the race. Absent where it was not made, or has not returned. */
  readonly results: readonly (Result | undefined)[];
  readonly world: World;
}

interface Runner {
  readonly pid: number;
  /** The places in the race of the steps that have yet to return. */
  readonly left: readonly number[];
  /** `begun` is past the first act of a call of two, `behind` has found itself in the background, and `held` is held back. */
  readonly phase: "ready" | "begun" | "behind" | "held";
  /** The group that it was in then. */
  readonly group?: number;
  /** What a signal to a group has yet to reach. */
  readonly sending: readonly Sending[];
  /** Signals to its group since it began to fork, which its child gets too. */
  readonly inherited: SignalSet;
}

interface State extends RaceOutcome {
  readonly runners: readonly Runner[];
  /** What a query, which takes no lock, can still see of a change that `by` has made in two parts. */
  readonly midway?: { readonly world: World; readonly by: number };
}

const MOST_STATES = 20_000;
/** These wait for a signal to a group to have reached all of it. */
const CHANGES_MEMBERS: readonly Step["call"][] = ["fork", "setpgid", "setsid"];

const withProcess = (world: World, pid: number, fields: Partial<Process>): World => ({
  ...world,
  processes: world.processes.map((process) => (process.pid === pid ? { ...process, ...fields } : process)),
});

const keyOf = ({ world, results, runners, midway }: State): string =>
  `${worldKey(world)}${results}${JSON.stringify(runners)}${midway ? worldKey(midway.world) : ""}`;

class Search {
  constructor(
    private readonly before: World,
    private readonly steps: readonly Step[],
    private readonly setting: Setting,
  ) {}

  /** The states that one act leads to. There are none once the race is over. */
  next(state: State): State[] {
    const ofRunners = state.runners.flatMap((runner) => this.ofRunner(state, runner));
    const ofSignals = possibleActs(state.world).flatMap(([act, pid]) =>
      this.each(state, pid, (draft) => {
        act(draft, pid);
        return this.afterAct(state, draft, pid);
      }),
    );
    return [...ofRunners, ...ofSignals];
  }

  /** Runs the handlers that could affect nobody. */
  ends(state: State): State[] {
    return this.each(state, NOBODY, (draft) => {
      settle(draft, undefined);
      return {};
    });
  }

  /** Does something in every way that it can go. */
  private each(state: State, pid: number, work: (draft: Draft, race: Race) => Partial<State>): State[] {
    const own = state.runners.find((runner) => runner.pid === pid)?.left[0];
    // Whatever a process does by itself is taken as part of some step whose actor is still there.
    const step = this.steps[own ?? -1] ??
      this.steps.findLast(({ actor }) => actor === pid) ??
      this.steps.find(({ actor }) => findProcess(state.world, actor)) ?? {
        actor: state.world.processes[0]?.pid ?? pid,
        call: "exit",
      };
    const execing = state.runners.filter(({ left }) => this.steps[left.at(-1) ?? -1]?.call === "exec");
    const states: State[] = [];
    const trail = new Trail();
    do {
      const draft = new Draft(state.world, step, this.setting, trail);
      const race = { execing: execing.reduce((bits, each) => bits | nameBit(each.pid), 0), sending: [], toGroups: [] };
      draft.race = race;
      const changed = { ...state, ...work(draft, race) };
      states.push(this.tidied({ ...changed, world: draft.finish() }, race));
    } while (trail.advance());
    return states;
  }

  /** Takes the results of calls that were held back, and tells a fork that is under way of signals to its group. */
  private tidied(state: State, { toGroups }: Race): State {
    let { world, results } = state;
    const runners = state.runners.map((runner): Runner => {
      const [index = -1, ...left] = runner.left;
      const result = findProcess(world, runner.pid)?.result;
      if (runner.phase === "held" && result !== undefined) {
        [world, results] = [withProcess(world, runner.pid, { result: undefined }), results.with(index, result)];
        return { ...runner, left, phase: "ready" };
      }
      if (runner.phase !== "begun" || this.steps[index]?.call !== "fork") return runner;
      const signals = toGroups.reduce((set, { pid, signal }) => (pid === runner.pid ? set | signal : set), 0);
      const isPassedOn = !this.setting.profile.choices.raceWindows.includes("yes");
      const pending = isPassedOn ? 0 : (findProcess(world, runner.pid)?.pending ?? 0);
      return { ...runner, inherited: runner.inherited | (signals & ~pending) };
    });
    return { ...state, world, results, runners };
  }

  /** A session that loses its terminal at its leader's end may be seen to lose the terminal first, and its processes after. */
  private afterAct({ world, midway }: State, draft: Draft, pid: number): Partial<State> {
    const isReleasing = (findProcess(world, pid)?.duties ?? 0) & DUTY.disassociate;
    if (!isReleasing || draft.choose("raceWindows") === "no")
      return { midway: midway?.by === pid ? undefined : midway };
    const processes = draft.processes.map((process) => ({
      ...process,
      terminal: findProcess(world, process.pid)?.terminal ?? NO_TERMINAL,
    }));
    return { midway: { world: { ...draft.finish(), processes }, by: pid } };
  }

  private ofRunner(state: State, runner: Runner): State[] {
    const { pid, left, phase, sending } = runner;
    const changed = (fields: Partial<Runner>): Pick<State, "runners"> => ({
      runners: state.runners.map((other) => (other === runner ? { ...runner, ...fields } : other)),
    });
    if (sending.length > 0)
      return sending.flatMap((sent) =>
        this.each(state, pid, (draft) => {
          generate(draft, sent.pid, sent.signal, sent.clause);
          return changed({ sending: sending.filter((other) => other !== sent) });
        }),
      );
    const [process, step] = [findProcess(state.world, pid), this.steps[left[0] ?? -1]];
    if (!step || process?.state !== "running" || isEnding(process) || phase === "held") return [];
    const ofSignals = deliverable(process)
      ? this.each(state, pid, (draft) => {
          deliverSignals(draft, pid);
          return changed({ phase: "ready", inherited: 0 });
        })
      : [];
    return [...ofSignals, ...this.ofCall(state, runner, process, step, changed)];
  }

  private ofCall(
    state: State,
    runner: Runner,
    process: Process,
    step: Step,
    changed: (fields: Partial<Runner>) => Partial<State>,
  ): State[] {
    const { pid, phase, inherited } = runner;
    const [index = -1, ...left] = runner.left;
    if (CHANGES_MEMBERS.includes(step.call) && state.runners.some(({ sending }) => sending.length > 0)) return [];
    // A process with a signal on its way makes no child that would escape it.
    if (step.call === "fork" && (phase === "ready" ? deliverable(process) : process.pending & SIG.KILL)) return [];
    if (step.call === "fork" && phase === "ready") return [{ ...state, ...changed({ phase: "begun" }) }];

    const returns = (result: Result | undefined, sending: readonly Sending[] = []): Partial<State> =>
      result === undefined
        ? changed({ phase: "held" })
        : { results: state.results.with(index, result), ...changed({ left, phase: "ready", sending, inherited: 0 }) };
    if (phase === "behind") return this.fromBehind(state, runner, process, step, returns, changed);
    const { midway } = state;
    const made = this.each(state, pid, (draft, race) => {
      if (ruleFor(step.call).skips?.(draft, process, step)) return returns("skipped");
      draft.isUnchecked = phase === "begun";
      const result = makeCall(draft, step);
      if (step.call === "fork")
        for (const name of signalsIn(inherited)) generate(draft, step.child, SIG[name], "kill.named-group");
      if (step.call === "setsid" && draft.finish() !== state.world)
        return { ...returns(result), midway: { world: withProcess(state.world, pid, { sid: pid }), by: pid } };
      const isOver = midway?.by === pid || draft.finish() !== state.world;
      return { ...returns(result, race.sending), midway: isOver ? undefined : midway };
    });
    const stale =
      midway && midway.by !== pid && VOCABULARY[step.call].query
        ? this.each({ ...state, world: midway.world }, pid, (draft) => returns(makeCall(draft, step)))
        : [];
    const cleared =
      step.call === "tcsetpgrp" && phase === "ready"
        ? this.each(state, pid, (draft) => {
            const access = checkAccess(draft, process, step, allUnder("tcsetpgrp.sets-foreground"));
            if ((access?.reactions[0] ?? "proceed") === "proceed") return changed({ phase: "begun" });
            return draft.choose("raceWindows") === "yes" ? changed({ phase: "behind", group: process.pgid }) : {};
          })
        : [];
    const lingering = made.flatMap((each) => this.withLingeringId(each, index));
    return [...made, ...lingering, ...stale.map((each) => ({ ...each, world: state.world })), ...cleared];
  }

  /** An id is freed a moment after its last user has gone. Until then tcsetpgrp finds it, in no session. */
  private withLingeringId(state: State, index: number): State[] {
    const step = this.steps[index];
    if (step?.call !== "tcsetpgrp" || state.results[index] !== "ESRCH") return [];
    const wasInUse = this.before.processes.some(({ pid, pgid }) => pid === step.pgid || pgid === step.pgid);
    return wasInUse ? [{ ...state, results: state.results.with(index, "EPERM") }] : [];
  }

  /** The rest of access control, for a caller that may have been moved or given the foreground since it was found behind. */
  private fromBehind(
    state: State,
    { pid, group }: Runner,
    process: Process,
    step: Step,
    returns: (result: Result | undefined) => Partial<State>,
    changed: (fields: Partial<Runner>) => Partial<State>,
  ): State[] {
    const { terminals } = state.world;
    const behind = { ...state.world, terminals: terminals.map((terminal) => ({ ...terminal, disowned: true })) };
    const refused = this.each({ ...state, world: behind }, pid, (draft) => returns(makeCall(draft, step)));
    const startedAgain = this.each(state, pid, (draft) => {
      if (group !== process.pgid) signalGroup(draft, "write.sigttou", group as number, SIG.TTOU);
      return changed({ phase: "ready", group: undefined });
    });
    return [...refused.map((each) => ({ ...each, world: { ...each.world, terminals } })), ...startedAgain];
  }
}

/** Everything that a race may come to. */
export function raceOutcomes(before: World, steps: readonly Step[], setting: Setting): RaceOutcome[] {
  const runners = branchesOf(steps).map(
    (branch): Runner => ({
      pid: (branch[0] as Step).actor,
      left: steps.flatMap((step, index) => (step.actor === branch[0]?.actor ? index : [])),
      phase: "ready",
      sending: [],
      inherited: 0,
    }),
  );
  const search = new Search(before, steps, setting);
  const waiting: State[] = [{ world: atRest(before), results: steps.map(() => undefined), runners }];
  const seen = new Set<string>();
  const ends = new Map<string, RaceOutcome>();
  for (let state = waiting.pop(); state; state = waiting.pop()) {
    if (seen.size > MOST_STATES) throw new TooManyOrders("this race has too many orders for the model to follow");
    const next = search.next(state);
    for (const each of next) if (seen.size < seen.add(keyOf(each)).size) waiting.push(each);
    for (const { world, results } of next.length === 0 ? search.ends(state) : [])
      ends.set(worldKey(world) + results, { world, results });
  }
  return [...ends.values()];
}
