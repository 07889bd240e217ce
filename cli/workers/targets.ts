import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { execTarget, localTarget } from "../../adapters/agent/target.js";
import { withFrames } from "../../adapters/in-process/stack.js";
import { inProcess } from "../../adapters/in-process/target.js";
import type { Adapter } from "../../spec/adapter.js";
import { capabilitiesIn } from "../../spec/capabilities.js";
import { messageOf, NoVerdict, printable } from "../../spec/errors.js";
import type { AgentOptions, Target } from "../../spec/target.js";
import { loadProfile } from "../files/profiles.js";

/** The flags that name a target. Plain data, so that each job can open its own. */
export interface TargetFlags extends AgentOptions {
  readonly exec?: string;
  readonly adapter?: string;
  readonly can?: string;
}

const isBuiltIn = (adapter: string): boolean => adapter === "memory" || adapter.startsWith("model:");

/** Only these are known to bear being run several times at once: a serial port or a shared file would not. */
export const isShareable = ({ exec, adapter, terminal }: TargetFlags): boolean =>
  exec === undefined && terminal === undefined && (adapter === undefined || isBuiltIn(adapter));

/** Node 20 cannot load TypeScript, and later ones not all of it. */
async function importModule(path: string): Promise<{ default?: unknown }> {
  if (!/\.[cm]?ts$/.test(path)) return import(pathToFileURL(path).href);
  const { createJiti } = await import("jiti");
  return createJiti(path, { fsCache: false }).import(path);
}

async function loadAdapter(name: string): Promise<Adapter> {
  if (name === "memory") return (await import("../../adapters/memory/index.js")).memoryAdapter();
  if (isBuiltIn(name))
    return (await import("../../models/machine/player.js")).modelAdapter(await loadProfile(name.slice(6)));
  if (!existsSync(name) || name.endsWith(".json"))
    throw new NoVerdict(`no adapter "${printable(name)}": give memory, model:PROFILE, or the path of a module`);
  // What an adapter logs must not land in the report.
  globalThis.console = new console.Console(process.stderr);
  try {
    const exported = (await importModule(resolve(name))).default;
    return await (typeof exported === "function" ? exported() : (exported as Adapter));
  } catch (error) {
    const hint = error instanceof SyntaxError ? `; node --check ${name} shows where` : "";
    throw new NoVerdict(withFrames(printable(`cannot load the adapter ${name}: ${messageOf(error)}${hint}`), error));
  }
}

async function connect(flags: TargetFlags, job: number): Promise<Target> {
  const { exec, adapter, stepTimeout } = flags;
  if (adapter !== undefined) return inProcess(await loadAdapter(adapter), { stepTimeout, trusted: isBuiltIn(adapter) });
  return (exec === undefined ? localTarget(flags) : execTarget(exec, flags)).connect(job);
}

export async function openTarget(flags: TargetFlags, job = 0): Promise<Target> {
  const wanted = flags.can === undefined ? undefined : capabilitiesIn(flags.can);
  const target = await connect(flags, job);
  if (!wanted) return target;
  const capabilities = target.info.capabilities.filter((each) => wanted.includes(each));
  return Object.assign(target, { info: { ...target.info, capabilities } });
}

export async function withTarget<T>(flags: TargetFlags, use: (target: Target) => Promise<T>): Promise<T> {
  const target = await openTarget(flags);
  try {
    return await use(target);
  } finally {
    await target.close();
  }
}
