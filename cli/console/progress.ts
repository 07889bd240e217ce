import type { Progress } from "../../properties/run/campaign.js";
import { counted } from "../../spec/words.js";

export interface ProgressBar {
  show(progress: Progress): void;
  clear(): void;
}

/** On standard error, and only if that is a terminal. It sets no mode, so that a kill leaves the terminal as it was. */
export async function progressBar(): Promise<ProgressBar> {
  if (!process.stderr.isTTY) return { show() {}, clear() {} };
  const { SingleBar } = await import("cli-progress");
  const bar = new SingleBar({
    format: "{bar} {percentage}%  {text}",
    barsize: 20,
    stream: process.stderr,
    clearOnComplete: true,
    linewrap: true,
    gracefulExit: false,
  });
  bar.start(100, 0, { text: "starting" });
  return {
    show: ({ done, sequences, steps, faults }) =>
      bar.update(Math.floor(100 * done), {
        text: `${counted(sequences, "sequence")}, ${counted(steps, "step")}, ${counted(faults, "fault")}`,
      }),
    clear: () => bar.stop(),
  };
}
