import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { getSystemErrorMap } from "node:util";
import { createGunzip, constants as zlib } from "node:zlib";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { MAX_LINE_LENGTH } from "../../spec/script/limits.js";
import { splitLines } from "../../spec/script/parse.js";

/** For files that are read whole. Logs and traces are read as streams, and have no such limit. */
const MAX_MEGABYTES = 64;

export function cannot(verb: string, path: string, error: unknown): NoVerdict {
  if (error instanceof NoVerdict) return error;
  const { errno = 0, code } = error as NodeJS.ErrnoException;
  const cause = (code?.startsWith("Z_") ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? messageOf(error);
  return new NoVerdict(`cannot ${verb} ${printable(path)}: ${cause}`);
}

/** Noise on a line can look like a byte-order mark, so it goes by the zero bytes of the text itself. */
function encodingOf(bytes: Uint8Array): string {
  const start = bytes.subarray(0, 2048);
  const halves = (zero: number): number =>
    start.filter((byte, at) => at % 2 === zero && byte === 0 && start[at ^ 1] !== 0).length;
  if (halves(1) > start.length / 4) return "utf-16le";
  return halves(0) > start.length / 4 ? "utf-16be" : "utf-8";
}

/** The bytes of a stream, unpacked if it is gzipped. One that is cut short gives what it has. */
async function* bytesOf(stream: Readable): AsyncGenerator<Buffer> {
  const chunks = stream[Symbol.asyncIterator]();
  const { value: first, done } = await chunks.next();
  if (done) return;
  async function* all(): AsyncGenerator<Buffer> {
    yield first;
    yield* chunks;
  }
  if (first[0] !== 0x1f || first[1] !== 0x8b) return yield* all();
  yield* pipeline(all, createGunzip({ finishFlush: zlib.Z_SYNC_FLUSH }), () => {});
}

/** A pipe has no size to ask for, so the limit is kept while reading. */
function readBytes(path: string): Buffer {
  if (statSync(path).isCharacterDevice()) throw new NoVerdict(`${printable(path)} is a device, not a file`);
  const fd = path === "/dev/stdin" ? 0 : openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe((MAX_MEGABYTES << 20) + 1);
    for (let size = 0; size < bytes.length; ) {
      const count = readSync(fd, bytes, size, bytes.length - size, null);
      if (count === 0) return bytes.subarray(0, size);
      size += count;
    }
    throw new NoVerdict(`${printable(path)} is larger than the limit of ${MAX_MEGABYTES} MB`);
  } finally {
    if (fd !== 0) closeSync(fd);
  }
}

export interface Decoded {
  readonly text: string;
  /** In which the text can be written back with nothing changed. As Latin-1, any code page keeps its bytes. */
  readonly encoding: "utf8" | "latin1";
}

export function readDecoded(path: string): Decoded {
  try {
    const bytes = readBytes(path);
    try {
      return { text: new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes), encoding: "utf8" };
    } catch {
      // Only JSON has text that is shown. Which code page it is in cannot be told.
      if (/^\s*\{/.test(bytes.toString("latin1", 0, 64)))
        console.error(
          printable(
            `jobcheck: ${path} is not UTF-8, so it is read as Latin-1; save it as UTF-8 if its text comes out wrong`,
          ),
        );
      return { text: bytes.toString("latin1").replace(/^\xef\xbb\xbf/, ""), encoding: "latin1" };
    }
  } catch (error) {
    throw cannot("read", path, error);
  }
}

export const readText = (path: string): string => readDecoded(path).text;

/** The lines of a file, or of standard input for `-`, some at a time. An endless line comes in over-long pieces. */
export async function* readLines(path: string): AsyncGenerator<string[]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = "";
  try {
    for await (const chunk of bytesOf(path === "-" ? process.stdin : createReadStream(path))) {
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
