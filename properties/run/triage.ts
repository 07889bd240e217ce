import type { CallName } from "../../spec/vocabulary.js";
import { type Failure, failureId, isExplainedBy } from "../judge/failure.js";
import { type Finding, findingOf } from "../report/finding.js";
import { investigate } from "../shrink/confirm.js";
import type { Examiner, Specimen } from "../shrink/experiments.js";
import { curesFor, followsFrom } from "./kinship.js";

/** A fault can have several shortest-looking scripts, so a few more of its failures are shrunk to find a better one. */
const ATTEMPTS = 10;
const SHORT_ENOUGH = 2;

interface Case {
  specimen: Specimen;
  /** Undefined until it has been run again. */
  confirmed: boolean | undefined;
  attempts: number;
  /** Shrinking it would gain nothing: it comes from a baseline. */
  readonly isSettled: boolean;
}

/** Turns a stream of failures into one shrunk and confirmed finding for each cause. */
export class Triage {
  private readonly cases = new Map<string, Case>();
  /** Failures that turned out to be another case, once shrunk or traced to the read-back. */
  private readonly aliases = new Map<string, string>();
  /** The earliest step at which each failure that was shrunk had come. */
  private readonly soonest = new Map<string, number>();
  /** Failures that a baseline knows, but that do not come on every run. */
  private readonly excused: Specimen[] = [];
  private readonly knownCures = new WeakMap<Specimen, readonly string[]>();
  /** The ids that were found before any sequence was generated. */
  private predictable: ReadonlySet<string> | undefined;
  /** What has yet to be looked at, and is reported as it is if the run is stopped. */
  private readonly waiting: Specimen[] = [];

  constructor(
    private readonly examiner: Examiner,
    private readonly onConfirmed: (specimen: Specimen) => void,
  ) {}

  get size(): number {
    return this.cases.size;
  }

  /** Takes a failure as it is, as one that is already known. */
  settle(specimen: Specimen): void {
    this.cases.set(failureId(specimen.failure), { specimen, confirmed: true, attempts: ATTEMPTS, isSettled: true });
  }

  excuse(specimen: Specimen): void {
    this.excused.push(specimen);
  }

  async add(specimens: readonly Specimen[]): Promise<void> {
    this.waiting.push(...specimens);
    for (let [next] = this.waiting; next; [next] = this.waiting) {
      await this.examine(next);
      this.waiting.shift();
    }
  }

  private isAccountedFor(failure: Failure): boolean {
    const confirmed = [...this.cases.values()].flatMap((other) => (other.confirmed ? other.specimen : []));
    return (
      this.aliases.has(failureId(failure)) ||
      [...confirmed, ...this.excused].some((other) => isExplainedBy(failure, other.failure))
    );
  }

  private async examine(specimen: Specimen): Promise<void> {
    const { failure } = specimen;
    const id = failureId(failure);
    const known = this.cases.get(id) ?? this.cases.get(this.aliases.get(id) ?? id);
    const soonest = this.soonest.get(id) ?? Number.POSITIVE_INFINITY;
    if (known) {
      const isShort = failure.kind === "hang" || known.specimen.failure.index < SHORT_ENOUGH;
      // Real processes are slow, so there only a start that is much shorter is worth another try.
      const isCostly = !this.examiner.target.isInProcess && 2 * failure.index > soonest;
      if ((known.confirmed && (isShort || isCostly)) || known.attempts++ >= ATTEMPTS) return;
    } else if (this.isAccountedFor(failure)) {
      return;
    }

    this.soonest.set(id, Math.min(soonest, failure.index));
    const { best, isConfirmed } = await investigate(specimen, this.examiner);
    if (failureId(best.failure) !== id) this.aliases.set(id, failureId(best.failure));
    this.keep(best, isConfirmed);
    if (isConfirmed) this.onConfirmed(best);
  }

  /** Everything that is found from here on is the generator's, and so may differ from seed to seed. */
  beginGenerated(): void {
    this.predictable = new Set(this.cases.keys());
  }

  /** The baseline's finding that a generated one follows from, if any. */
  knownCauseOf(id: string): string | undefined {
    const found = this.predictable?.has(id) === false ? this.cases.get(id) : undefined;
    const known = [
      ...[...this.cases.values()].flatMap(({ specimen, isSettled }) => (isSettled ? specimen : [])),
      ...this.excused,
    ];
    const cause = found && known.find((other) => followsFrom(found.specimen, other, this.examiner.setting));
    return cause && failureId(cause.failure);
  }

  /** `working` are the calls that were seen to succeed: one that never does is reported once for each wrong answer. */
  findings(working: ReadonlySet<CallName>): Finding[] {
    const unexamined = this.waiting
      .filter(({ failure }) => !this.isAccountedFor(failure))
      .map((specimen): Case => ({ specimen, confirmed: undefined, attempts: 0, isSettled: false }));
    const cases = [...this.cases.values(), ...unexamined].sort(
      (a, b) =>
        +b.isSettled - +a.isSettled ||
        +!a.confirmed - +!b.confirmed ||
        a.specimen.failure.index - b.specimen.failure.index,
    );
    const kept: Case[] = [];
    const explains = (cause: Case, { specimen, isSettled }: Case): boolean => {
      const [failure, other] = [specimen.failure, cause.specimen.failure];
      const sharesCure = this.cures(specimen).some((cure) => this.cures(cause.specimen).includes(cure));
      const isBroken = !working.has(failure.call) && failure.call === other.call && failure.answer === other.answer;
      return !isSettled && (isBroken || sharesCure || isExplainedBy(failure, other));
    };
    for (const next of cases) if (!kept.some((cause) => explains(cause, next))) kept.push(next);
    return kept
      .map(({ specimen, confirmed }) => findingOf(specimen, this.examiner.profile, { confirmed }))
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  private cures(specimen: Specimen): readonly string[] {
    if (!this.knownCures.has(specimen)) this.knownCures.set(specimen, curesFor(specimen, this.examiner.profile));
    return this.knownCures.get(specimen) as readonly string[];
  }

  private keep(specimen: Specimen, confirmed: boolean): void {
    const known = this.cases.get(failureId(specimen.failure));
    if (!known) this.cases.set(failureId(specimen.failure), { specimen, confirmed, attempts: 1, isSettled: false });
    else if (
      !known.isSettled &&
      confirmed &&
      (!known.confirmed || specimen.failure.index < known.specimen.failure.index)
    ) {
      Object.assign(known, { specimen, confirmed });
    }
  }
}
