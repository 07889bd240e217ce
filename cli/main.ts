#!/usr/bin/env node
import { CommanderError } from "commander";
import { withFrames } from "../adapters/in-process/stack.js";
import { messageOf, NoVerdict, printable } from "../spec/errors.js";
import { run } from "./program.js";
import { tuneEngine } from "./tuning.js";

/** Leaves once the output is out, whatever an adapter may have left running. */
function leave(status: number): void {
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
}

function fail(error: unknown): void {
  const isReported = error instanceof CommanderError;
  const prefix = error instanceof NoVerdict ? "" : "unexpected error: ";
  const message = `jobcheck: ${prefix}${messageOf(error)}`;
  // It may be an adapter's, thrown from a timer or a promise that nobody waits for.
  const lines = (prefix ? withFrames(message, error) : message).split("\n");
  if (!isReported) console.error(lines.map(printable).join("\n"));
  if (process.env.JOBCHECK_DEBUG) console.error(error);
  leave(isReported && error.exitCode === 0 ? 0 : 2);
}

tuneEngine();
// Status 1 means findings, so no accident may end the command with it, as Node would.
process.on("beforeExit", () => process.exit(2));
process.on("uncaughtException", fail);
process.stderr.on("error", () => {});
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") return;
  console.error(`jobcheck: cannot write the output: ${error.message}`);
  process.exit(2);
});
run(process.argv.slice(2)).then(leave, fail);
