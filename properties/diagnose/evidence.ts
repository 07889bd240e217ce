import type { ReadBack } from "../../spec/vocabulary.js";
import type { Case, Example, Failure } from "../judge/failure.js";
import { firstSteps } from "../verdict/ruling.js";
import { distrusting } from "./read-back.js";

/** A trace that the target gave, and how it came about. `isShrunk`, `confirmed` and `repeats` are of its last step. */
export interface Sample extends Omit<Case, "failure" | "where"> {
  /** Names the place of a step, in a file that the user gave. */
  readonly where?: (index: number) => string;
  /** The deviation that said how it would go, before it was run. */
  readonly tests?: string;
  /** The failure that it was shrunk from, and now stands for. */
  readonly origin?: Example;
  /** What is wrong past the steps that any model can follow. */
  readonly later?: readonly Failure[];
}

/** So many failures of one kind are looked into at a time, the shortest first. */
export const OF_ONE_KIND = 3;
/** Steps. A trace up to this long is kept whether or not it fails, since it can refute a deviation. */
const SHORT = 24;
/** Steps in all such traces. The scenarios take a fifth. */
const ROOM = 20_000;

/** The samples that a diagnosis rests on. However many traces are offered, it stays small. */
export class Evidence {
  /** A new list after each change. */
  samples: readonly Sample[] = [];
  private steps = 0;
  private readonly soonest = new Map<string, readonly Sample[]>();

  add(...samples: readonly Sample[]): void {
    this.samples = [...this.samples, ...samples];
  }

  /** Keeps a short trace while there is room, and says whether it did. */
  keep(sample: Sample): boolean {
    const { length } = sample.trace.steps;
    if (length > SHORT || this.steps + length > ROOM) return false;
    this.steps += length + 1;
    this.add(sample);
    return true;
  }

  /** Keeps a trace up to a step, if few others show that kind of thing as soon. Says whether the kind is new. */
  offer(sample: Sample, kind: string, index: number): boolean {
    const known = this.soonest.get(kind) ?? [];
    const { trace } = sample;
    const cut = index + 1 < trace.steps.length ? { ...sample, trace: firstSteps(trace, index + 1) } : sample;
    const all = [...known, cut].sort((a, b) => a.trace.steps.length - b.trace.steps.length);
    const gone = all[OF_ONE_KIND];
    if (gone === cut) return false;
    this.soonest.set(kind, all.slice(0, OF_ONE_KIND));
    this.samples = [...this.samples.filter((each) => each.trace.steps !== gone?.trace.steps), cut];
    return known.length === 0;
  }

  distrust(fields: readonly ReadBack[]): void {
    this.samples = this.samples.map((sample) => ({ ...sample, trace: distrusting(sample.trace, fields) }));
  }
}
