import { accessSync, constants, fstatSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import writeFileAtomic from "write-file-atomic";
import { NoVerdict, printable } from "../../spec/errors.js";
import { cannot } from "./text.js";

type Data = string | Buffer;

/** The descriptor that a path such as /dev/stdout stands for. It may be a socket, which cannot be opened again. */
function descriptorOf(path: string): number | undefined {
  const [, name, number] = /^\/(?:dev\/(stdout|stderr)|(?:dev|proc\/self)\/fd\/(\d+))$/.exec(path) ?? [];
  return name ? (name === "stdout" ? 1 : 2) : number ? Number(number) : undefined;
}

/** So that a long run is not lost to a misspelt folder. */
export function assertWritable(path: string): void {
  try {
    const fd = descriptorOf(path);
    if (fd !== undefined) return void fstatSync(fd);
    const status = statSync(path, { throwIfNoEntry: false });
    const kind = status?.isDirectory() ? "folder" : status?.isBlockDevice() ? "disk" : status?.isSocket() && "socket";
    if (kind) throw new NoVerdict(`cannot write ${printable(path)}: it is a ${kind}`);
    accessSync(status ? path : dirname(path), constants.W_OK);
  } catch (error) {
    throw cannot("write", path, error);
  }
}

/** Node's streams for files and devices tell of a full disk late or never. Those for pipes and terminals are sound. */
function writeToDescriptor(fd: number, data: Data): void {
  const stream = fd === 1 ? process.stdout : fd === 2 ? process.stderr : undefined;
  const status = fstatSync(fd);
  if (stream && (stream.isTTY || status.isFIFO() || status.isSocket())) stream.write(data);
  else writeFileSync(fd, data);
}

/** What a rename gives for a file that is mounted by itself, or in a folder that is not ours to write. */
const CANNOT_BE_REPLACED = ["EBUSY", "EXDEV", "EACCES", "EPERM", "EROFS"];

function replace(path: string, data: Data, mode: number | undefined): void {
  try {
    writeFileAtomic.sync(path, data, { mode });
  } catch (error) {
    if (!CANNOT_BE_REPLACED.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    writeFileSync(path, data, { mode });
  }
}

/** A file is replaced whole or not at all, where it can be replaced. A device or a pipe is written to, never replaced. */
export function writeOutput(path: string, data: Data, mode?: number): void {
  try {
    const fd = descriptorOf(path);
    if (fd !== undefined) writeToDescriptor(fd, data);
    else if (statSync(path, { throwIfNoEntry: false })?.isFile() ?? true) replace(path, data, mode);
    else writeFileSync(path, data, { flag: "a" });
  } catch (error) {
    throw cannot("write", path, error);
  }
}

/** Writes to `--output`, or else to standard output, which also gets what could not be written elsewhere. */
export function emit(text: string, output?: string): void {
  const isToFile = output !== undefined && output !== "-";
  try {
    writeOutput(isToFile ? output : "/dev/stdout", text);
  } catch (error) {
    if (isToFile && descriptorOf(output) !== 1) writeOutput("/dev/stdout", text);
    throw error;
  }
}

/** Equal for two names of one file, be it there yet or not. A device or a pipe has none, since it can take both. */
function identityOf(path: string): string | undefined {
  if (path === "-" || descriptorOf(path) !== undefined) return undefined;
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status) return join(realpathSync(dirname(resolve(path))), basename(path));
    return status.isFile() ? `${status.dev} ${status.ino}` : undefined;
  } catch {
    // Whoever opens it says what is wrong.
    return undefined;
  }
}

/** A file and the flag that names it. */
export type Named = readonly [role: string, path: string | undefined];

/** Refuses to have a file that is written take the place of any other that the command names. */
export function assertApart(written: readonly Named[], read: readonly Named[]): void {
  for (const [index, [role, path]] of written.entries()) {
    const identity = path && identityOf(path);
    const others = identity ? [...written.slice(index + 1), ...read] : [];
    const [twin] = others.find(([, other]) => other && identityOf(other) === identity) ?? [];
    if (twin) throw new NoVerdict(printable(`${role} and ${twin} are both ${path}, so one would replace the other`));
  }
}
