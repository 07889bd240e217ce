import type { Progress } from "../../properties/run/campaign.js";
import { printable } from "../../spec/errors.js";
import { counted } from "../../spec/words.js";

export interface ProgressBar {
  show(progress: Progress): void;
  clear(): void;
}

/**
 * On standard error, and only if that is a terminal. Each cause gets a line above it as it is found. It sets no mode, so
 * that a kill leaves the terminal as it was.
 */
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
  const told = new Set<string>();
  function show({ done, sequences, steps, causes }: Progress): void {
    const all = causes();
    const fresh = all.filter(({ findings }) => !findings.some((id) => told.has(id)));
    for (const id of fresh.flatMap(({ findings }) => findings)) told.add(id);
    const text = `${counted(sequences, "sequence")}, ${counted(steps, "step")}, ${counted(all.length, "cause")}`;
    if (fresh.length > 0) {
      bar.stop();
      for (const { title } of fresh) console.error(printable(`Found: ${title}`));
      bar.start(100, Math.floor(100 * done), { text });
    } else bar.update(Math.floor(100 * done), { text });
  }
  return { show, clear: () => bar.stop() };
}
