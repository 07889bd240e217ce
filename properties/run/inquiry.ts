import type { TargetInfo } from "../../spec/target.js";
import type { Trace } from "../../spec/trace.js";
import type { CallName, ReadBack } from "../../spec/vocabulary.js";
import { type Diagnosis, diagnose } from "../diagnose/diagnose.js";
import { Evidence, type Sample } from "../diagnose/evidence.js";
import { distrusting, distrustNote } from "../diagnose/read-back.js";
import { failureId } from "../judge/failure.js";
import { judge } from "../judge/judge.js";
import { causesIn } from "../report/causes.js";
import { type Report, reportOf } from "../verdict/report.js";
import type { Standard } from "../verdict/ruling.js";
import { withSomeFinding } from "../verdict/status.js";
import { Tally } from "../verdict/tally.js";

type Found = Pick<Report, "causes" | "findings">;

/** What the traces of a run come to, whether a target gave them just now or a file did. */
export class Inquiry {
  readonly tally: Tally;
  readonly evidence = new Evidence();
  /** The read-back that has been shown to come through a faulty call. */
  readonly distrust: ReadBack[] = [];
  readonly notes: string[] = [];
  private latest: { readonly of: readonly Sample[]; readonly diagnosis: Diagnosis; found?: Found } | undefined;

  constructor(
    readonly standard: Standard,
    /** From then on no further explanation is sought. */
    private readonly isTimeUp: () => boolean = () => false,
  ) {
    this.tally = new Tally(standard.tolerant);
  }

  get diagnosis(): Diagnosis {
    const { samples } = this.evidence;
    if (this.latest?.of !== samples) {
      const haste = { isTimeUp: this.isTimeUp, earlier: this.latest?.diagnosis.deviations ?? [] };
      this.latest = { of: samples, diagnosis: diagnose(this.standard.tolerant, samples, haste) };
    }
    return this.latest.diagnosis;
  }

  get found(): Found {
    const { diagnosis, latest } = this;
    const found = latest?.found ?? causesIn(diagnosis, this.standard);
    if (latest) latest.found = found;
    return found;
  }

  /** The trace without what has been found not to be believed. */
  trusted(trace: Trace): Trace {
    return distrusting(trace, this.distrust);
  }

  giveUp(field: ReadBack, reader: CallName): void {
    if (this.distrust.includes(field)) return;
    this.distrust.push(field);
    this.notes.push(distrustNote(field, reader));
    this.evidence.distrust(this.distrust);
  }

  /** Takes traces as they are. Of a long one, only a failure that few others show as soon is kept. */
  take(given: readonly Sample[]): void {
    const { evidence, standard } = this;
    const trusted = given.map((sample) => ({ ...sample, trace: this.trusted(sample.trace) }));
    let long = trusted.filter((sample) => !evidence.keep(sample));
    const offered = new Set<string>();
    // Each fault that is accounted for lets them be judged further.
    for (let model = standard.tolerant; long.length > 0; model = this.diagnosis.model) {
      const failing = long.flatMap((sample) => {
        const failures = [...judge(sample.trace, model).failures, ...(sample.later ?? [])];
        return failures.length > 0 ? { sample, failures } : [];
      });
      let isNew = offered.size === 0;
      for (const { sample, failures } of failing)
        for (const failure of failures.filter((each) => !offered.has(failureId(each))))
          isNew = evidence.offer(sample, failureId(failure), failure.index) || isNew;
      for (const { failures } of failing) for (const failure of failures) offered.add(failureId(failure));
      long = isNew ? failing.map(({ sample }) => sample) : [];
    }
  }

  report(info: TargetInfo | undefined, rest: Partial<Report> & { generated?: number }): Report {
    const { standard, tally } = this;
    const notes = [...this.notes, ...(rest.notes ?? [])];
    const told = reportOf(standard.profile, tally, info, { ...this.found, ...rest, notes });
    return withSomeFinding(told, tally, standard);
  }
}
