import { isUtf8 } from "node:buffer";
import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { getSystemErrorMap, TextDecoder } from "node:util";
import { createGunzip, constants as zlib } from "node:zlib";
import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import { errorAt, messageOf, NoVerdict, printable } from "../../spec/errors.js";
import { MAX_LINE_LENGTH } from "../../spec/script/limits.js";
import { HAS_ZERO_BYTES, splitLines } from "../../spec/script/parse.js";

/** For files that are read whole. Logs and traces are read as streams, and have their limit in recordings.ts. */
export const MAX_MEGABYTES = 64;

export function cannot(verb: string, path: string, error: unknown): NoVerdict {
  if (error instanceof NoVerdict) return error;
  const { errno = 0, code } = error as NodeJS.ErrnoException;
  const cause = (code?.startsWith("Z_") ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? messageOf(error);
  return new NoVerdict(`cannot ${verb} ${printable(path)}: ${cause}`);
}

/** As the Encoding Standard has it: UTF-8, unless a byte-order mark says UTF-16. A byte that fits neither becomes U+FFFD. */
const decoderFor = (start: Uint8Array): TextDecoder => new TextDecoder(getBOMEncoding(start) ?? "utf-8");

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

/** A comment is never acted on, so it need only be read rightly if the file is `toBeRewritten`. */
export function readText(path: string, { toBeRewritten = false } = {}): string {
  try {
    const bytes = readBytes(path);
    const text = decoderFor(bytes).decode(bytes);
    if (text.includes("\0")) throw new NoVerdict(`${printable(path)}: ${HAS_ZERO_BYTES}`);
    if (isUtf8(bytes) || !text.includes("\ufffd")) return text;
    const index = splitLines(text).findIndex((line) =>
      (toBeRewritten ? line : line.replace(/(#|\/\/).*/, "")).includes("\ufffd"),
    );
    if (index < 0) return text;
    throw errorAt(printable(path), index + 1, "this line is not UTF-8; save the file as UTF-8");
  } catch (error) {
    throw cannot("read", path, error);
  }
}

/** The lines of a file, or of standard input for `-`, some at a time. An endless line comes in over-long pieces. */
export async function* readLines(path: string, onEncoding?: (name: string) => void): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  try {
    for await (const chunk of bytesOf(path === "-" ? process.stdin : createReadStream(path))) {
      decoder ??= decoderFor(chunk);
      onEncoding?.(decoder.encoding);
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
