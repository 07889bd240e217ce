import { CAPABILITIES } from "../../spec/capabilities.js";
import { NoVerdict, printable, quoted } from "../../spec/errors.js";
import { PROBE_NAMES, PROBE_OUTCOMES, type ProbeFaults } from "../../spec/probes.js";
import { printStep } from "../../spec/script/print.js";
import type { TargetInfo } from "../../spec/target.js";
import type { Script } from "../../spec/vocabulary.js";

/** The lines of docs/protocol.md. */
const PROTOCOL_VERSION = 1;
/** More than any boot log, with not a line from the agent in it. */
export const FLOOD_BYTES = 16 << 20;
export const DAMAGED: unique symbol = Symbol("damaged");
export type Payload = string | typeof DAMAGED;

/** FNV-1a, with bit 5 of each byte set so that the case of letters does not matter. */
export function checksum(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ (text.charCodeAt(index) | 0x20), 16777619);
  return hash >>> 0;
}

export const frame = (payload: string, marker = "jc>"): string =>
  `${marker} ${payload} *${checksum(payload).toString(16).padStart(8, "0")}\n`;

export const scriptLines = (script: Script, tag: number, limitMs: number): string[] => [
  ...script.steps.map((step) => frame(`step ${printStep(step)}`)),
  frame(`run ${tag} ${script.steps.length} ${Math.ceil(limitMs)}`),
];

/** One less than a console's 80, since some wrap as soon as the last column is written. */
export const CONSOLE_WIDTH = 79;

export interface Wishes {
  readonly limitMs: number;
  readonly width?: number;
  readonly without?: readonly string[];
  readonly terminal?: string;
}

function terminalWord(path: string | undefined): string {
  if (path === undefined) return "";
  if (/^\/[!-)+-[\]-~]{1,90}$/.test(path)) return ` terminal=${path}`;
  throw new NoVerdict(
    `the terminal ${quoted(path)} has to be a full path of up to 91 ASCII characters, with no space, * or \\`,
  );
}

export const startLine = ({ limitMs, width, without = [], terminal }: Wishes): string =>
  frame(
    `start limit=${Math.ceil(limitMs)}${width ? ` width=${width}` : ""}${without.length > 0 ? ` without=${without}` : ""}${terminalWord(terminal)}`,
  );

function faultsIn(list: string): ProbeFaults {
  const pairs = list.split(",").map((each) => each.split(":"));
  const isKnown = ([name, how]: string[]): boolean =>
    PROBE_NAMES.some((each) => each === name) && PROBE_OUTCOMES.some((each) => each === how);
  return Object.fromEntries(pairs.filter(isKnown));
}

const gotIn = (list = ""): Record<string, string> =>
  Object.fromEntries(
    [...list.matchAll(/([\w-]+):([^,]+)/g)].map(([, name, got = ""]) => [name, printable(got.replaceAll("+", " "))]),
  );

export interface Greeting extends TargetInfo {
  /** The agent reads from a terminal, whose echo could land inside its own lines. */
  readonly console: boolean;
}

export function parseGreeting(payload: string): Greeting {
  const [, version = "", ...words] = payload.split(" ");
  if (version !== String(PROTOCOL_VERSION)) {
    throw new NoVerdict(
      `the agent speaks protocol version ${printable(version)}, and this jobcheck speaks version ${PROTOCOL_VERSION}; build the agent again from \`jobcheck agent source\``,
    );
  }
  const fields = new Map(words.map((word) => word.split("=", 2) as [string, string]));
  const offered = fields.get("can")?.split(",") ?? [];
  const privileged = fields.get("privileged");
  const [release, machine] = [fields.get("release"), fields.get("machine")];
  return {
    system: printable(fields.get("system") ?? "unknown"),
    release: release && printable(release),
    machine: machine && printable(machine),
    privileged: privileged === "yes" || privileged === "no" ? privileged === "yes" : undefined,
    faults: fields.has("faults") ? faultsIn(fields.get("faults") as string) : undefined,
    got: gotIn(fields.get("got")),
    isTerminalGiven: fields.get("terminal") === "given" || undefined,
    raceCpus: Number(fields.get("races")) || undefined,
    lateSigchld: fields.get("sigchld") !== "exact",
    console: fields.get("console") === "yes",
    capabilities: CAPABILITIES.filter((capability) => offered.includes(capability)),
  };
}
