import type { Setting } from "../../models/machine/draft.js";
import { type Capability, lackedOf } from "../../spec/capabilities.js";
import { PROVISIONS } from "../../spec/provisions.js";
import type { Script } from "../../spec/vocabulary.js";
import { callNames } from "../../spec/words.js";
import { supportedPart } from "../generate/support.js";

/** Capabilities that a target lacks for one reason. */
export interface Lack {
  readonly capabilities: readonly Capability[];
  /** What it would have to provide. */
  readonly needs: string;
  /** How many scenarios that alone would let run to their end. */
  readonly scripts: number;
}

/** What would unlock most comes first. */
export function lacksOf(has: readonly Capability[], scripts: readonly Script[], setting: Setting): Lack[] {
  const groups = new Map<string, Capability[]>();
  for (const capability of lackedOf(has)) {
    const needs = PROVISIONS[capability] ?? (callNames([capability])[0] as string);
    groups.set(needs, [...(groups.get(needs) ?? []), capability]);
  }
  const cutOf = (some: readonly Script[], can: ReadonlySet<Capability>): Script[] =>
    some.filter((script) => supportedPart(script, can, setting).lacks);
  const cut = groups.size > 0 ? cutOf(scripts, new Set(has)) : [];
  return [...groups]
    .map(([needs, capabilities]) => ({
      capabilities,
      needs,
      scripts: cut.length - cutOf(cut, new Set([...has, ...capabilities])).length,
    }))
    .sort((a, b) => b.scripts - a.scripts);
}
