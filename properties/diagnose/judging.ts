// Judges one trace under many models. Each verdict is remembered by the deviations that can have a part in it.
import type { Watcher } from "../../models/deviations/decisions.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import { type Deviation, printDeviation, printSite, withCondition } from "../../spec/deviations/deviation.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { judge, type Verdict } from "../judge/judge.js";

/** An edit that is free at every turn can open more ways than are worth following. */
export const EFFORT = { runs: 600, worlds: 64, isRepeated: true };

const DEVIATIONS = new Map<string, Deviation>();
const TEXTS = new WeakMap<Deviation, string>();
const SITES = new WeakMap<Deviation, string>();

/** The model's own memory goes by identity, so equal deviations are one object. */
export function interned(given: Deviation): Deviation {
  const text = printDeviation(given);
  const deviation = DEVIATIONS.get(text) ?? withCondition(given, given.when, given.mode);
  DEVIATIONS.set(text, deviation);
  TEXTS.set(deviation, text);
  SITES.set(deviation, printSite(deviation));
  return deviation;
}

export const textOf = (deviation: Deviation): string => TEXTS.get(deviation) ?? printDeviation(deviation);

const siteOf = (deviation: Deviation): string => SITES.get(deviation) ?? printSite(deviation);

const VIEWS = new WeakMap<Profile, WeakMap<Trace, View>>();

/** A trace as a profile with some deviations sees it. */
export class View {
  readonly model: Profile;
  private readonly isRace: boolean;
  private readonly memory = new Map<unknown, unknown>();
  private readonly trials = new Map<Deviation, Trial>();
  private knownVerdict: Verdict | undefined;
  private knownSites: ReadonlySet<string> | undefined;

  private constructor(
    readonly trace: Trace,
    private readonly profile: Profile,
    readonly deviations: readonly Deviation[],
    /** The sites that any view of this trace has been found to come to. */
    private readonly reach = new Set<string>(),
  ) {
    this.model = withDeviations(profile, deviations);
    this.isRace = !!trace.steps.at(-1)?.step.racing;
  }

  /**
   * With those of the deviations that its failures need. Where `isJoint`, a failure that none accounts for alone brings
   * in all that the trace comes to, since a step can show several faults.
   */
  static of(trace: Trace, profile: Profile, deviations: readonly Deviation[] = [], isJoint = true): View {
    const views = VIEWS.get(profile) ?? new WeakMap<Trace, View>();
    const plain = views.get(trace) ?? new View(trace, profile, []);
    if (!views.has(trace)) VIEWS.set(profile, views.set(trace, plain));
    let view = plain;
    while (view.verdict.failures.length > 0) {
      const known = view;
      const met = deviations.filter((each) => !known.deviations.includes(each) && known.comesTo(each));
      const cure = met.find((each) => known.verdict.failures.some(({ index }) => passes(known.trialOf(each), index)));
      if (!cure && !(isJoint && met.length > 0)) break;
      const all = [...known.deviations, ...(cure ? [cure] : met)].sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1));
      view = plain.once(all.map(textOf).join(), () => new View(trace, profile, all, plain.reach));
    }
    return view;
  }

  /** Whether `of` may give another view, once this deviation is added to those that it was given. */
  mayChangeBy(deviation: Deviation): boolean {
    return this.verdict.failures.length > 0 && (this.comesTo(deviation) || this.reach.has(siteOf(deviation)));
  }

  /** The visits of a deviation's site at which the trace shows whether it was followed. */
  visitsOf(deviation: Deviation): Verdict["observations"] {
    if (this.deviations.includes(deviation))
      return this.verdict.observations.filter((each) => each.deviation === deviation);
    return this.comesTo(deviation) ? this.trialOf(deviation).visits : [];
  }

  once<T>(key: unknown, make: () => T): T {
    if (!this.memory.has(key)) this.memory.set(key, make());
    return this.memory.get(key) as T;
  }

  get verdict(): Verdict {
    this.knownVerdict ??= judge(this.trace, this.model, this.deviations.length > 0 ? { effort: EFFORT } : {});
    return this.knownVerdict;
  }

  comesTo(deviation: Deviation): boolean {
    this.knownSites ??= this.sites();
    // The model of a race tells no watcher.
    return this.knownSites.has(siteOf(deviation)) || this.isRace;
  }

  /** What the trace says of one more deviation. */
  trialOf(deviation: Deviation): Trial {
    const known = this.trials.get(deviation);
    if (known) return known;
    const model = withDeviations(this.profile, [...this.deviations, deviation]);
    const { failures, steps, aftermath, observations } = judge(this.trace, model, { effort: EFFORT });
    // Behind a wrong state, the model's own is a guess.
    const lost = failures.find(({ mismatch }) => mismatch)?.index ?? steps;
    const trial = {
      judged: aftermath?.failure.index ?? steps,
      failing: failures.map(({ index }) => index),
      visits: observations.filter((each) => each.deviation === deviation && each.index <= lost),
    };
    this.trials.set(deviation, trial);
    return trial;
  }

  private sites(): Set<string> {
    const found = new Set<string>();
    const watcher: Watcher = ({ kind, name }, { family }) =>
      found.add(printSite({ kind, name })).add(printSite({ kind, name, family }));
    const { trace, model, verdict } = this;
    // A trace that passes is only a witness, and the usual way through it will do.
    if (verdict.failures.length > 0) judge(trace, model, { watcher, effort: EFFORT });
    else typicalOutcomes(scriptOf(trace).steps, { profile: model, privileged: trace.privileged, watcher });
    for (const site of found) this.reach.add(site);
    return found;
  }
}

export interface Trial {
  readonly judged: number;
  readonly failing: readonly number[];
  readonly visits: Verdict["observations"];
}

export const passes = ({ judged, failing }: Trial, index: number): boolean =>
  index < judged && !failing.includes(index);
