// What real programs do on a kernel. Each map leads from the name of a scenario in properties/programs to `works`,
// `broken` or `missing`. It takes root, on Debian 12.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { CACHE } from "../kernel/build.js";
import { packRoot } from "./initramfs.js";
import { DRIVER, quoted, STAGE, sh, stage, staged } from "./stage.js";

/** Seconds after which a situation has failed, and after which a silent driver has been lost with its kernel. */
const PATIENCE = Number(process.env.DRIVE_PATIENCE ?? 10);
const SILENCE = 2 * PATIENCE + 10;

/** The user-mode kernel does not save the extended registers, so glibc must not use them. */
const PLAIN_REGISTERS = "glibc.cpu.hwcaps=-AVX,-AVX2,-AVX512F,-AVX512VL,-AVX512BW,-AVX_Fast_Unaligned_Load";

let situations: string[] | undefined;
let root: string | undefined;

/** Runs a command that ends in the driver, and adds its verdicts to `truth`. Says whether it asked for `input`. */
async function collect(command: string, truth: Map<string, string>, input = ""): Promise<boolean> {
  let asked = false;
  const env = { ...process.env, DRIVE_PATIENCE: String(PATIENCE) };
  const child = spawn("/bin/sh", ["-c", `exec ${command}`], { env, stdio: ["pipe", "pipe", "inherit"] });
  const watchdog = setTimeout(() => child.kill("SIGKILL"), SILENCE * 1000);
  child.stdin.on("error", () => {});
  createInterface(child.stdout).on("line", (line) => {
    if (line === "ready") {
      asked = true;
      child.stdin.write(input);
    }
    const [, name, verdict] = /^(\w+: .+) (works|broken|missing)$/.exec(line) ?? [];
    if (!name || !verdict) return;
    truth.set(name, verdict);
    watchdog.refresh();
  });
  await once(child, "close");
  clearTimeout(watchdog);
  return asked;
}

/** Runs each situation behind a command prefix, on its own: one that takes the wrapper down with it is broken. */
export async function truthOn(wrapper: string): Promise<Map<string, string>> {
  situations ??= stage();
  const behind = (argument: string) => staged(`${wrapper} ${quoted(DRIVER)} ${quoted(argument)} </dev/null`);
  sh(behind("--list")); // Throws if the wrapper cannot run anything.
  const truth = new Map<string, string>();
  for (const name of situations) {
    await collect(behind(name), truth);
    if (!truth.has(name)) truth.set(name, "broken");
  }
  return truth;
}

/** The same in the user-mode kernel, which must have been built. It boots again after a situation that brings it down. */
export async function truthOnMutant(id: number): Promise<Map<string, string>> {
  situations ??= stage();
  root ??= packRoot();
  const boot =
    `env GLIBC_TUNABLES=glibc.pthread.rseq=0 taskset -c 0 unshare --pid --fork --kill-child ` +
    `${quoted(join(CACHE, "linux-source-6.1/linux"))} mem=256M quiet uml_dir=${quoted(join(STAGE, "run"))} ` +
    `initrd=${quoted(root)} con=null con0=fd:0,fd:1 mutant=${id} ` +
    `DRIVE_PATIENCE=${PATIENCE} GLIBC_TUNABLES=${PLAIN_REGISTERS}`;
  const truth = new Map<string, string>();
  while (truth.size < situations.length) {
    const booted = await collect(boot, truth, `${situations.slice(truth.size).join("\n")}\n\n`);
    if (!booted) throw new Error(`mutant ${id} of the user-mode kernel did not boot`);
    const fatal = situations[truth.size];
    if (fatal) truth.set(fatal, "broken");
  }
  return truth;
}
