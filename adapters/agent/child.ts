import { type ChildProcess, spawn } from "node:child_process";
import { descendantsOf, killSurvivors } from "./descendants.js";
import { LastWords } from "./last-words.js";

/**
 * Runs the command beside a watcher that kills their process group when descriptor 3 closes. That happens however
 * jobcheck ends, SIGKILL included, and the group cannot be anyone else's while the watcher is in it.
 */
const WRAPPER = `(trap '' HUP INT TERM; read _ <&3; kill -s KILL 0) <&- >&- 2>&- &
exec /bin/sh -c "$1" 3<&-`;

const MAX_LINE = 65_536;

/** Resolves to whether the promise settled in time. */
export function within(ms: number, promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), ms);
    void promise.then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

/** A command in a session of its own, read line by line. */
export class Child {
  /** How it ended, once all its output has been read. */
  readonly ended: Promise<string>;
  /** Bytes since the caller last reset this. */
  received = 0;
  private readonly process: ChildProcess;
  private readonly words = new LastWords();
  private readonly partial = ["", ""];
  private killing: Promise<void> | undefined;

  /** A string is given to the shell. `onLine` gives whether the line was expected, and so is not worth showing. */
  constructor(
    command: string | readonly [string, ...string[]],
    private readonly onLine: (line: string) => boolean,
    onOutput: () => void,
  ) {
    const [file, ...args] = typeof command === "string" ? ["/bin/sh", "-c", WRAPPER, "sh", command] : command;
    this.process = spawn(file, args, {
      detached: true,
      stdio: typeof command === "string" ? ["pipe", "pipe", "pipe", "pipe"] : "pipe",
    });
    for (const stream of this.process.stdio ?? []) stream?.on("error", () => {});
    const closed = [this.process.stdout, this.process.stderr].map((stream, index) => {
      stream?.setEncoding("latin1").on("data", (chunk: string) => {
        this.take(chunk, index);
        onOutput();
      });
      return new Promise((resolve) => stream?.on("close", resolve));
    });
    this.ended = new Promise((resolve) => {
      this.process.on("error", (error) => resolve(`could not be started (${error.message})`));
      this.process.on("exit", async (code, signal) => {
        await within(2000, Promise.all(closed));
        resolve(signal ? `was killed by ${signal}` : `exited with status ${code}`);
      });
    });
  }

  send(text: string): void {
    this.process.stdin?.write(text);
  }

  /** Its last words other than the protocol's. */
  lastOutput(count?: number, isShown?: (line: string) => boolean): string[] {
    return this.words.excerpt(this.partial, count, isShown);
  }

  /** Closes its input, gives it `graceMs` to leave, and kills what is left of it. */
  stop(graceMs: number): Promise<void> {
    this.killing ??= this.kill(graceMs);
    return this.killing;
  }

  private async kill(graceMs: number): Promise<void> {
    const { process: child } = this;
    child.stdin?.destroy();
    const hasLeft = await within(graceMs, this.ended);
    const isAlive = !hasLeft && child.pid !== undefined && child.exitCode === null && child.signalCode === null;
    const descendants = isAlive ? descendantsOf(child.pid) : [];
    child.stdio?.[3]?.destroy();
    child.kill("SIGKILL");
    await within(1000, this.ended);
    killSurvivors(descendants);
    for (const stream of child.stdio ?? []) stream?.destroy();
    child.unref();
  }

  private take(chunk: string, stream: number): void {
    this.received += chunk.length;
    const lines = (this.partial[stream] + chunk).split("\n");
    this.partial[stream] = (lines.pop() as string).slice(-MAX_LINE);
    for (const line of lines) {
      if (stream === 0 && this.onLine(line)) this.words.survived();
      else this.words.add(line);
    }
  }
}
