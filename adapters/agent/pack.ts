import { createHash } from "node:crypto";
import { NoVerdict } from "../../spec/errors.js";
import { splitLines } from "../../spec/script/parse.js";
import { parseStep } from "../../spec/script/parse-step.js";
import type { Script } from "../../spec/vocabulary.js";
import { CONSOLE_WIDTH, frame, scriptLines, startLine } from "./protocol.js";

export const PACK_VERSION = 1;

/** The agent takes nothing but ASCII, and its checksum starts at " *". */
const asWords = (text: string): string => text.replace(/[^!-)+-~]+/g, "_").slice(0, 200);

export interface PackOptions {
  readonly stepTimeout: number;
  /** Probes to leave out. */
  readonly without?: readonly string[];
  readonly terminal?: string;
  /** The name of the profile to judge its log by. */
  readonly profile?: string;
}

/** What a host would send, with `echo` lines that tell a reader of the log what to expect (docs/protocol.md). */
export function packOf(scripts: readonly Script[], { stepTimeout, without, profile, terminal }: PackOptions): string {
  const body = scripts
    .flatMap((script, tag) => [
      script.name ? frame(`echo name ${tag} ${asWords(script.name)}`) : "",
      script.distrust?.length ? frame(`echo distrust ${tag} ${script.distrust.join(" ")}`) : "",
      ...scriptLines(script, tag, stepTimeout * 1000),
    ])
    .join("");
  const id = createHash("sha256").update(body).digest("hex").slice(0, 8);
  return [
    startLine({ limitMs: stepTimeout * 1000, width: CONSOLE_WIDTH, without, terminal }),
    profile ? frame(`echo profile ${asWords(profile)}`) : "",
    frame(`echo pack ${PACK_VERSION} ${scripts.length} ${id} 0`),
    body,
    frame("quit"),
  ].join("");
}

/** What is resumed gets new checksums, so a line that has been changed must not pass. */
const payloadsOf = (pack: string): string[] =>
  splitLines(pack).flatMap((row, index) => {
    const line = row.trim();
    if (!line.startsWith("jc>")) return [];
    const payload = line.slice("jc> ".length, line.lastIndexOf(" *"));
    if (frame(payload) !== `${line}\n`) throw new NoVerdict(`line ${index + 1} is damaged: its checksum is wrong`);
    return payload;
  });

/**
 * What is left of a pack from one script on, as a pack whose log joins the first. A copy of the script before that one is left
 * out, since it is the one that the system went down in. So is any that `isLeftOut`.
 */
export function restOf(pack: string, from: number, isLeftOut: (script: Script) => boolean): string {
  const payloads = payloadsOf(pack);
  const header = payloads.findIndex((payload) => payload.startsWith("echo pack "));
  const [, , version, count, id] = payloads[header]?.split(" ") ?? [];
  if (!id || version !== `${PACK_VERSION}`)
    throw new NoVerdict("this is no pack that can be resumed: pack its scripts anew");
  if (from >= Number(count)) throw new NoVerdict(`its last script is number ${Number(count) - 1}`);
  const scripts = new Map<number, string[]>();
  let lines: string[] = [];
  for (const payload of payloads.slice(header + 1)) {
    lines.push(payload);
    const tag = /^(?:run|echo skip) (\d+)/.exec(payload)?.[1];
    if (!tag) continue;
    scripts.set(Number(tag), lines);
    lines = [];
  }
  const stepsIn = (some: readonly string[] = []): string[] =>
    some.flatMap((line) => /^step (.*)/.exec(line)?.[1] ?? []);
  const fatal = stepsIn(scripts.get(from - 1)).join();
  const rest = [...scripts].flatMap(([tag, own]) => {
    if (tag < from) return [];
    const name = own.map((line) => /^echo name \d+ (.*)/.exec(line)?.[1]).find(Boolean);
    return stepsIn(own).join() === fatal || isLeftOut({ name, steps: stepsIn(own).map(parseStep) })
      ? `echo skip ${tag}`
      : own;
  });
  const first = Math.max(from, scripts.keys().next().value ?? 0);
  return [...payloads.slice(0, header), `echo pack ${version} ${count} ${id} ${first}`, ...rest, "quit"]
    .map((payload) => frame(payload))
    .join("");
}
