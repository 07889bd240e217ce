const NEVER = Number.POSITIVE_INFINITY;
/** So much of a run's time, up to so many seconds, is kept for studying what the last sequences showed, and for the report. */
const TAIL_SHARE = 0.25;
const MOST_TAIL_SECONDS = 30;
/** setTimeout fires at once for any longer. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const OVERDUE = "The time ran out before the run was done. Give it a longer --time.";

export interface TimeLimit {
  /** Seconds for the whole run. */
  readonly time?: number;
  /** When they began, as `Date.now()` has it. Default: now. */
  readonly started?: number;
}

/** The moments, as `Date.now()` has them, at which a run gives things up so as to end on time. */
export class Deadline {
  readonly started: number;
  /** No sequence or race is begun that would go on past this. */
  readonly generating: number;
  /** From then on nothing is shrunk or explained. */
  private readonly studying: number;
  /** A target that is still busy then is left as it is. */
  private readonly waiting: number;

  constructor({ time = NEVER, started = Date.now() }: TimeLimit) {
    const tail = Math.min(TAIL_SHARE * time, MOST_TAIL_SECONDS);
    this.started = started;
    this.generating = started + 1000 * (time - tail);
    this.studying = started + 1000 * (time - tail / 2);
    this.waiting = started + 1000 * (time - tail / 4);
  }

  get isTimeUp(): boolean {
    return Date.now() >= this.studying;
  }

  /** Gives what the work gives, or else what `otherwise` does when there is no more time to wait. */
  async meet<T>(work: Promise<T>, otherwise: () => T): Promise<T> {
    const left = this.waiting - Date.now();
    if (left > LONGEST_TIMER_MS) return work;
    let timer: NodeJS.Timeout | undefined;
    const overdue = new Promise<undefined>((resolve) => {
      timer = setTimeout(() => resolve(undefined), left);
    });
    return (await Promise.race([work, overdue]).finally(() => clearTimeout(timer))) ?? otherwise();
  }
}
