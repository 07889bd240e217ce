import { NoVerdict } from "../../spec/errors.js";
import type { Profile } from "../../spec/profile.js";
import { branchesOf, raceOf } from "../../spec/races.js";
import type { Target } from "../../spec/target.js";
import { isFatal, scriptOf, type Trace } from "../../spec/trace.js";
import type { ReadBack, Script } from "../../spec/vocabulary.js";
import { counted } from "../../spec/words.js";
import type { KnownHangs } from "../generate/known-hangs.js";
import type { Case } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { contendersIn } from "../judge/race.js";
import type { Report } from "../verdict/report.js";
import type { Tally } from "../verdict/tally.js";
import { RaceSource } from "./generate.js";
import { Repeater, raceFailureIn } from "./repeat.js";

/** How often each generated race is run. */
const REPEATS = 10;
/** So many prefixes in a row with no race in them mean that the target has too few calls for one. */
const MOST_BARREN = 500;

export interface Racetrack {
  readonly target: Target;
  readonly knownHangs: KnownHangs;
  readonly tally: Tally;
  readonly distrust: readonly ReadBack[];
  /** From then on nothing is shrunk. */
  isTimeUp(): boolean;
  /** The profile with what has been learned so far. */
  model(): Profile;
  /** Takes the failure of a race. */
  admit(found: Case): void;
  /** Takes a trace that went wrong before its race. */
  study(trace: Trace): Promise<void>;
}

export function assertCanRace({ info }: Target): void {
  if (!info.raceCpus)
    throw new NoVerdict(
      "this target cannot run races: an adapter never can, and an agent must be of this release, on a system with a process table and a monotonic clock",
    );
}

/** The part of a run that generates races. */
export class Racing {
  readonly counts = { generated: 0, runs: 0, overlapped: 0 };
  /** The calls of each race that has been reported. Another with all of them would most likely be the same fault. */
  private readonly reported: (readonly string[])[] = [];

  constructor(private readonly track: Racetrack) {}

  get outcome(): Pick<Report, "races" | "notes"> {
    const { counts } = this;
    const cpus = this.track.target.info.raceCpus ?? 1;
    const note = `The target has ${counted(cpus, "CPU")}, so its branches can meet only where one is preempted, and the races could show little.`;
    return { races: { ...counts }, notes: cpus < 2 ? [note] : [] };
  }

  async run(seed: number, isOver: (generated: number) => boolean): Promise<void> {
    const { target, model, distrust } = this.track;
    const setting = { profile: model(), privileged: target.info.privileged };
    const source = new RaceSource(seed, setting, new Set(target.info.capabilities));
    for (let barren = 0; !isOver(this.counts.generated); ) {
      if (++barren > MOST_BARREN) throw new NoVerdict("the target has too few calls to make a race of");
      const script = source.take();
      if (!script || this.isKnownToFail(script)) continue;
      barren = 0;
      await this.race({ ...script, distrust });
    }
  }

  private isKnownToFail(script: Script): boolean {
    const contenders: readonly string[] = contendersIn(raceOf(script.steps));
    const isLike = (calls: readonly string[]): boolean => calls.every((call) => contenders.includes(call));
    return this.track.knownHangs.safePart(script) !== script || this.reported.some(isLike);
  }

  /** A fault that needs no race is learned from the plain script, and is then no finding of the race. */
  private async showsInSingleSteps(trace: Trace): Promise<boolean> {
    const { target, model, knownHangs } = this.track;
    const script = scriptOf(trace);
    const prefix = script.steps.filter(({ racing }) => !racing);
    const branches = branchesOf(raceOf(script.steps)).map((steps) => steps.map(({ racing: _, ...step }) => step));
    const inOrder = [branches, branches.toReversed()].map((order) => ({
      ...script,
      steps: [...prefix, ...order.flat()],
    }));
    for (const plain of await knownHangs.run(target, inOrder))
      if (judge(plain, model()).failures.length > 0) await this.track.study(plain);
    return judge(trace, model()).failures.length === 0;
  }

  private async race(script: Script): Promise<void> {
    const { target, model, admit, tally, isTimeUp } = this.track;
    const traces = await target.run(Array(REPEATS).fill(script));
    this.counts.generated++;
    for (const trace of traces) {
      const verdict = judge(trace, model());
      const example = raceFailureIn(trace, verdict);
      tally.judge(trace);
      if (verdict.steps === script.steps.length) {
        tally.coverage.add("race.some-order");
        this.counts.runs++;
        this.counts.overlapped += +!!trace.overlapped;
      }
      if (example && (await this.showsInSingleSteps(trace))) return;
      if (example) {
        const found = await new Repeater(target, model(), isTimeUp).shrunk(example);
        const isSure = found.confirmed || !isFatal(found.failure);
        admit(isSure ? found : { ...example, confirmed: false, repeats: { shown: 1, tries: traces.length } });
        this.reported.push(contendersIn(raceOf(scriptOf(found.trace).steps)));
      } else if (verdict.failures.length > 0) {
        await this.track.study({ ...trace, steps: trace.steps.filter(({ step }) => !step.racing) });
      }
      if (verdict.failures.length > 0) return;
    }
  }
}
