import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execTarget } from "../../../adapters/agent/target.js";
import { mix } from "../../../properties/generate/dice.js";
import { NoVerdict } from "../../../spec/errors.js";
import type { Target } from "../../../spec/target.js";
import { type Mutant, mutate } from "./mutate.js";
import { SITES } from "./sites.js";

const ARCHIVE = "/usr/src/linux-source-6.1.tar.xz";
const PACKAGES = "linux-source-6.1 flex bison bc musl-tools cpio";
const OPTIONS = `64BIT STATIC_LINK BINFMT_ELF BLK_DEV_INITRD PROC_FS DEVTMPFS TTY UNIX98_PTYS NULL_CHAN STDERR_CONSOLE
  PRINTK MULTIUSER FUTEX POSIX_TIMERS`.split(/\s+/);

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "jobcheck-kernel");
const TREE = join(CACHE, "linux-source-6.1");

const source = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** In the order of switch.c. */
export const MUTANT_SETTINGS = ["exec", "thread", "user", "tty1", "devtty"] as const;

/** A mutant, which may be at work in one setting alone. */
export interface Choice {
  readonly id: number;
  readonly setting?: (typeof MUTANT_SETTINGS)[number];
}

const sh = (command: string, cwd: string = TREE): string =>
  execFileSync("/bin/sh", ["-ec", command], { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });

/** Changes a file of the tree, starting from its original. One that is up to date keeps its time, for make. */
function edit(file: string, change: (text: string) => string): void {
  const [path, original] = [join(TREE, file), join(TREE, `${file}.original`)];
  if (!existsSync(original)) writeFileSync(original, readFileSync(path));
  const text = change(readFileSync(original, "latin1"));
  if (text !== readFileSync(path, "latin1")) writeFileSync(path, text, "latin1");
}

function unpack(): void {
  if (existsSync(join(TREE, ".config"))) return;
  if (!existsSync(ARCHIVE)) throw new NoVerdict(`there is no ${ARCHIVE}: install ${PACKAGES}`);
  mkdirSync(CACHE, { recursive: true });
  sh(`tar -xf ${ARCHIVE}`, CACHE);
  writeFileSync(join(TREE, "options"), OPTIONS.map((option) => `CONFIG_${option}=y\n`).join(""));
  sh("make -s ARCH=um KCONFIG_ALLCONFIG=options allnoconfig");
}

/** Builds user-mode Linux with every mutant in it, unless that has been done. */
export function buildKernel(): Mutant[] {
  unpack();
  const mutants: Mutant[] = [];
  for (const [file, sites] of Object.entries(SITES)) {
    edit(file, (original) => {
      const derived = mutate(file, original, sites, mutants.length + 1);
      mutants.push(...derived.mutants);
      if (file === "kernel/sys.c") return derived.text + readFileSync(source("switch.c"), "utf8");
      // Each read, write and ioctl of a terminal begins with this check.
      return derived.text.replace(
        /static int tty_paranoia_check\([^{]*\{/,
        "$& if (tty) jobcheck_via = (tty->index & 1) | (inode->i_rdev == MKDEV(TTYAUX_MAJOR, 0)) << 1;",
      );
    });
  }
  edit("arch/um/kernel/skas/syscall.c", (text) =>
    text.replace(/\tint syscall;/, "$& extern int jobcheck_via; jobcheck_via = 0;"),
  );
  // Saving the extended registers takes most of a system call's time, and a musl agent does not use them.
  edit("arch/x86/um/os-Linux/registers.c", (text) => text.replace(/(have_xstate_support = )1/, "$10"));
  sh(`make -s ARCH=um -j${availableParallelism()} linux`);
  writeFileSync(join(CACHE, "mutants.json"), JSON.stringify(mutants, null, 1));
  return mutants;
}

export const inSeededOrder = (mutants: readonly Mutant[]): Mutant[] =>
  mutants.toSorted((a, b) => mix(1, a.id) - mix(1, b.id));

const spelt = (mutants: number | readonly Choice[]): string =>
  (typeof mutants === "number" ? [{ id: mutants }] : [{ id: 0 }, ...mutants])
    .map(({ id, setting }: Choice) => id + (setting ? 1000 * (MUTANT_SETTINGS.indexOf(setting) + 1) : 0))
    .join();

/** Packs the agent of the jobcheck at `main`, and gives the command that boots mutants into it on one CPU. */
export function bootCommand(main: string): (mutants: number | readonly Choice[], cpu: number) => string {
  const root = join(CACHE, `root-${createHash("sha256").update(main).digest("hex").slice(0, 8)}`);
  mkdirSync(root, { recursive: true });
  sh(
    `mkdir -p dev proc
    musl-gcc -O2 -static '${source("init.c")}' -o init
    CC=musl-gcc LDFLAGS='"${source("forked.c")}"' '${process.execPath}' '${main}' agent build --static -o agent
    find . | cpio --quiet -o -H newc -R 0:0 > '${root}.cpio'`,
    root,
  );
  // It leaves its session, and hangs after a panic. A pid namespace takes all of it down with the command.
  const confined = `unshare ${process.geteuid?.() === 0 ? "" : "-r "}--pid --fork --kill-child`;
  return (mutants, cpu) =>
    `GLIBC_TUNABLES=glibc.pthread.rseq=0 exec taskset -c ${cpu} ${confined} '${TREE}/linux' mem=128M quiet ` +
    `uml_dir='${CACHE}/run' initrd='${root}.cpio' con=null con0=fd:0,fd:1 mutant=${spelt(mutants)}`;
}

export async function booted<T>(command: string, use: (target: Target) => Promise<T>): Promise<T> {
  const target = await execTarget(command, { stepTimeout: 3, startTimeout: 15 }).connect();
  return use(target).finally(() => target.close());
}
