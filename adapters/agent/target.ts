import type { ProbeFaults } from "../../spec/probes.js";
import { NO_RACES, withoutRace } from "../../spec/races.js";
import {
  type AgentOptions,
  type Connector,
  DEFAULT_LIMITS,
  HASTY_MS,
  MAY_LEAK,
  type Target,
  type TimeLimits,
} from "../../spec/target.js";
import { isFatal, type Trace } from "../../spec/trace.js";
import type { Script } from "../../spec/vocabulary.js";
import { cachedAgent } from "./build.js";
import { Connection, ProbeFailure } from "./connection.js";
import { CONSOLE_WIDTH, type Greeting } from "./protocol.js";

/** A script whose lines were damaged on the way has not been judged, so sending it again hides nothing. */
const MAX_SENDINGS = 4;

type Command = string | readonly [string, ...string[]];

type Limits = Required<TimeLimits> & AgentOptions;

/** What a probe has found wrong once is not tried again. A pipe to a local agent needs no short lines. */
const open = (command: Command, { stepTimeout, terminal }: Limits, faults: ProbeFaults): Connection =>
  new Connection(command, {
    limitMs: stepTimeout * 1000,
    width: typeof command === "string" ? CONSOLE_WIDTH : undefined,
    without: Object.keys(faults),
    terminal,
  });

/** An agent that is started again whenever it hangs or dies. */
class AgentTarget implements Target {
  private usualSilenceMs = 0;
  /** The least time for a step in haste. It grows where a call has proved slow, and not stuck. */
  private hastyMs = HASTY_MS;
  /** The calls that have hung in full time. */
  private readonly hangs = new Set<string | undefined>();
  private hasRunScript = false;
  private isClosed = false;
  /** Why it was started again, where no trace shows that. The next trace tells of it, so that the report does. */
  private untold: string | undefined;
  /** Input is sent a little at a time. */
  private isNarrow: boolean;

  constructor(
    private readonly command: Command,
    private readonly limits: Limits,
    private connection: Connection,
    readonly info: Greeting,
  ) {
    this.isNarrow = info.console;
  }

  async run(whole: readonly Script[], hasty = false): Promise<Trace[]> {
    const scripts = this.info.raceCpus ? whole : whole.map(withoutRace);
    const traces = await this.send(scripts, hasty);
    for (const [index, script] of scripts.entries()) {
      for (let sent = 1; sent < MAX_SENDINGS && traces[index]?.interruption?.kind === "damaged"; sent++) {
        this.isNarrow ||= sent > 1;
        const [again, before] = [(await this.send([script], hasty))[0], traces[index]] as [Trace, Trace];
        if (again.interruption?.kind !== "damaged" || again.steps.length > before.steps.length) traces[index] = again;
      }
    }
    // A hasty run is a search for a shorter script, and is not counted.
    const teller = this.untold && !hasty ? traces.findIndex(({ interruption }) => !interruption) : -1;
    if (teller >= 0) {
      traces[teller] = { ...(traces[teller] as Trace), interruption: { kind: "cut", reason: this.untold as string } };
      this.untold = undefined;
    }
    return traces.map((trace, index) => ({
      ...trace,
      name: scripts[index]?.name,
      distrust: scripts[index]?.distrust,
      interruption: trace.interruption ?? (scripts[index] === whole[index] ? undefined : NO_RACES),
    }));
  }

  close(): Promise<void> {
    this.isClosed = true;
    // A console has no end of file to pass on.
    return this.connection.close(this.info.console ? 0 : 2000);
  }

  private async send(scripts: readonly Script[], hasty: boolean): Promise<Trace[]> {
    const traces: Trace[] = [];
    while (traces.length < scripts.length && !isFatal(traces.at(-1)?.interruption)) {
      if (!this.connection.isUsable) await this.restart();
      const fullMs = this.limits.stepTimeout * 1000;
      const limitMs = hasty ? Math.min(fullMs, Math.max(this.hastyMs, Math.round(10 * this.usualSilenceMs))) : fullMs;
      const ran = await this.runOrRenew(
        scripts.slice(traces.length, this.isNarrow ? traces.length + 1 : undefined),
        limitMs,
      );
      if (ran.length === 0 && !this.isNarrow) {
        this.isNarrow = true;
        continue;
      }
      if (ran.length === 0 && !this.hasRunScript && !hasty)
        throw await this.connection.failure("greeted, but then began no script");
      if (ran.length === 0 && !hasty && !this.connection.isUsable)
        this.untold = "the target went silent between scripts, and had to be started again";
      if (ran.length === 0) hasty = false;
      this.hasRunScript ||= ran.length > 0;
      const silences = this.connection.silencesMs.toSorted((a, b) => a - b);
      this.usualSilenceMs = silences[silences.length >> 1] ?? this.usualSilenceMs;
      traces.push(...ran);
      const { kind, step } = ran.at(-1)?.interruption ?? {};
      if (kind === "hang" && limitMs === fullMs) this.hangs.add(step?.call);
      else if (kind === "hang" && !this.hangs.has(step?.call))
        traces[traces.length - 1] = await this.patiently(scripts[traces.length - 1] as Script);
    }
    return traces;
  }

  /** Runs in full time a script that hung in haste, in a call that is not known to hang. */
  private async patiently(script: Script): Promise<Trace> {
    const [trace] = (await this.send([script], false)) as [Trace];
    if (!trace.interruption)
      this.hastyMs = Math.max(this.hastyMs, 2 * Math.ceil(this.connection.silencesMs.at(-1) ?? 0));
    return trace;
  }

  /** A system that leaks what scripts give back has it again on a fresh start. */
  private async runOrRenew(scripts: readonly Script[], limitMs: number): Promise<Trace[]> {
    try {
      return await this.connection.run(scripts, limitMs, this.isNarrow);
    } catch (error) {
      const { lack } = this.connection;
      if (!lack || !this.hasRunScript) throw error;
      await this.restart();
      this.untold = `the target ran ${lack} ${MAY_LEAK}`;
      return this.connection.run(scripts, limitMs, this.isNarrow);
    }
  }

  async restart(): Promise<void> {
    await this.connection.close(0);
    if (this.isClosed) throw await this.connection.failure("was stopped");
    this.connection = open(this.command, this.limits, this.info.faults ?? {});
    this.hasRunScript = false;
    await this.connection.greeting(this.limits.startTimeout * 1000);
  }
}

async function connect(
  command: Command,
  { startTimeout = DEFAULT_LIMITS.startTimeout, stepTimeout = DEFAULT_LIMITS.stepTimeout, terminal }: AgentOptions,
): Promise<Target> {
  const limits = { startTimeout, stepTimeout, terminal };
  for (let fatal: ProbeFaults = {}; ; ) {
    const connection = open(command, limits, fatal);
    try {
      const greeting = await connection.greeting(startTimeout * 1000);
      if (terminal !== undefined && !greeting.isTerminalGiven)
        throw await connection.failure("did not take the terminal that it was given; build the agent again");
      const faults = greeting.faults && { ...greeting.faults, ...fatal };
      return new AgentTarget(command, limits, connection, { ...greeting, faults });
    } catch (error) {
      if (!(error instanceof ProbeFailure) || Object.keys(error.fault).some((name) => name in fatal)) throw error;
      fatal = { ...fatal, ...error.fault };
    }
  }
}

/** Any shell command whose standard input and output reach an agent. */
export const execTarget = (command: string, limits: AgentOptions = {}): Connector => ({
  connect: () => connect(command, limits),
});

/** This machine's kernel, through an agent that is compiled on first use. */
export const localTarget = (limits: AgentOptions = {}): Connector => ({
  // Runs side by side should not all settle on the first CPU.
  connect: (job = 0) => connect([cachedAgent(), "--local", String(process.pid + job)], limits),
});
