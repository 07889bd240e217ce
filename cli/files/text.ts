import { accessSync, constants, createReadStream, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import writeFileAtomic from "write-file-atomic";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { MAX_LINE_LENGTH } from "../../spec/script/limits.js";
import { splitLines } from "../../spec/script/parse.js";

/** For files that are read whole. Logs and traces are read as streams, and have no such limit. */
const MAX_MEGABYTES = 64;

function cannot(verb: string, path: string, error: unknown): NoVerdict {
  if (error instanceof NoVerdict) return error;
  const cause = getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(error);
  return new NoVerdict(`cannot ${verb} ${printable(path)}: ${cause}`);
}

function encodingOf(start: Uint8Array): string {
  if ((start[0] === 0xff && start[1] === 0xfe) || (start[0] && start[1] === 0 && start[2] && start[3] === 0))
    return "utf-16le";
  if ((start[0] === 0xfe && start[1] === 0xff) || (start[0] === 0 && start[1] && start[2] === 0 && start[3]))
    return "utf-16be";
  return "utf-8";
}

export function readText(path: string): string {
  try {
    const status = statSync(path);
    if (status.isCharacterDevice()) throw new NoVerdict(`${printable(path)} is a device, not a file`);
    if (status.size > MAX_MEGABYTES << 20)
      throw new NoVerdict(`${printable(path)} is larger than the limit of ${MAX_MEGABYTES} MB`);
    const bytes = readFileSync(path);
    try {
      return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
    } catch {
      return bytes.toString("latin1").replace(/^\xef\xbb\xbf/, "");
    }
  } catch (error) {
    throw cannot("read", path, error);
  }
}

/** The lines of a file, or of standard input for `-`, some at a time. An endless line comes in over-long pieces. */
export async function* readLines(path: string): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = "";
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      decoder ??= new TextDecoder(encodingOf(chunk));
      const text = rest + decoder.decode(chunk, { stream: true });
      // A carriage return at the end may be the first half of a line end.
      const held = text.endsWith("\r") ? "\r" : "";
      const lines = splitLines(text.slice(0, text.length - held.length));
      rest = ((lines.at(-1) as string).length > 2 * MAX_LINE_LENGTH ? "" : lines.pop()) + held;
      yield lines;
    }
  } catch (error) {
    throw cannot("read", path, error);
  }
  yield splitLines(rest);
}

/** So that a long run is not lost to a misspelt folder. */
export function assertWritable(path: string): void {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (status?.isDirectory()) throw new NoVerdict(`cannot write ${printable(path)}: it is a folder`);
    accessSync(status && !status.isFile() ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw cannot("write", path, error);
  }
}

/** The file is replaced whole or not at all. A device or a pipe is written to, never replaced. */
export function writeText(path: string, text: string): void {
  try {
    const isFile = statSync(path, { throwIfNoEntry: false })?.isFile() ?? true;
    if (isFile && !/^\/(dev\/(stdout|stderr|fd\/)|proc\/)/.test(path)) writeFileAtomic.sync(path, text);
    else writeFileSync(path, text, { flag: "a" });
  } catch (error) {
    throw cannot("write", path, error);
  }
}

/** Writes to `--output`, or else to standard output, which also gets what could not be written elsewhere. */
export function emit(text: string, output?: string): void {
  try {
    if (output !== undefined && output !== "-") writeText(output, text);
    else process.stdout.write(text);
  } catch (error) {
    process.stdout.write(text);
    throw error;
  }
}
