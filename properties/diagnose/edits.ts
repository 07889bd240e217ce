// The single edits of the model that might account for a failure.
import { match } from "ts-pattern";
import type { Watcher } from "../../models/deviations/decisions.js";
import type { Visit } from "../../models/deviations/visit.js";
import { STOPPING } from "../../models/effects/signals.js";
import { objectionToReaction } from "../../models/machine/checks.js";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import { CONDITIONS, type Condition, type Reaction } from "../../spec/conditions.js";
import { type Deviation, type Edit, ROLES, type Site } from "../../spec/deviations/deviation.js";
import { IDS, SETTINGS } from "../../spec/deviations/parse.js";
import { clauseOf, EFFECTS, type EffectName, SIGNALLINGS, TESTS } from "../../spec/deviations/sites.js";
import { idName, idOf, isProcessId } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { SIG, SIGNALS, type Signal, signalsIn } from "../../spec/signals.js";
import { isErrno, isSuccess, NO_TERMINAL, type Result, type TraceStep } from "../../spec/trace.js";
import type { Mismatch } from "../judge/compare.js";
import type { Failure } from "../judge/failure.js";
import { Judge } from "../judge/fold.js";
import { STUDIED_LENGTH } from "../judge/judge.js";
import { EFFORT, interned, type View } from "./judging.js";

/** An edit that may be followed or not at each visit of its site, and the bits that it takes to name it. */
export interface Candidate {
  readonly edit: Deviation;
  readonly bits: number;
}

/** What the failing step showed, in the terms of edits. */
interface Clues {
  readonly results: readonly Result[];
  readonly signals: readonly Signal[];
  readonly settings: readonly string[];
}

const idsFor = (id: number): readonly string[] => (isProcessId(id) ? ROLES : [idName(id)]);

function surplusOf({ field, seen, expected }: Mismatch): Signal[] {
  if (field === "caught" || field === "pending") return signalsIn((seen as number) & ~(expected as number));
  if (field !== "state") return [];
  if (seen === "stopped") return signalsIn(STOPPING);
  if (seen === "running") return expected === "stopped" ? ["CONT"] : [];
  return expected === "running" || expected === "stopped" ? ["HUP", "INT", "TERM", "KILL"] : [];
}

const settingsFor = ({ field, seen, expected }: Mismatch): readonly string[] =>
  match(field)
    .with("pgid", "sid", "foreground", () => idsFor(seen as number).map((id) => `${field}=${id}`))
    .with("ctty", () => [seen === NO_TERMINAL ? "ctty=none" : "ctty=named"])
    .with("state", () =>
      expected === (seen === "reaped" ? "zombie" : seen === "stopped" && "running") ? [`state=${seen}`] : [],
    )
    .with("catching", "ignoring", "blocking", () => (seen === 0 ? [`${field}=none`] : []))
    .with("pending", () => ((expected as number) & ~(seen as number) ? ["pending=-each"] : []))
    .with("caught", "returned", () => [])
    .exhaustive();

function cluesIn({ result }: TraceStep, mismatches: readonly Mismatch[]): Clues {
  const late = mismatches.flatMap(({ field, seen }) => (field === "returned" ? (seen as string) : []));
  return {
    results: [...(result === undefined ? [] : [result]), ...late],
    signals: [...new Set(mismatches.flatMap(surplusOf))],
    settings: [...new Set(mismatches.flatMap(settingsFor))],
  };
}

/** An earlier step can have changed what was not read back just then: a terminal at a close, or a mask. */
const hiddenIn = ({ settings, signals }: Clues): Clues => ({
  results: [],
  signals: [],
  settings: [...settings.filter((each) => /^(ctty|blocking)=/.test(each)), ...(signals[0] ? ["blocking=none"] : [])],
});

/** Nothing reads back a group's list of members, nor a process's user, so these need no clue. */
const UNSEEN: Readonly<Record<string, readonly string[]>> = {
  setpgid: ["listing=target-group", "listing=target"],
  fork: ["user=first"],
  spawn: ["user=first"],
  exec: ["user=first"],
};

/** How a call can come to this result without doing its work. */
function reactionsFor(result: Result): Reaction[] {
  if (result === "stopped" || result === "EINTR") return ["signal"];
  if (isErrno(result)) return [result as Reaction];
  return result === "ok" || result === "0" ? ["0"] : [];
}

function returnsFor(result: Result): readonly string[] {
  const [name = "", status] = result.split(" ");
  if (status) return [status];
  if (isErrno(result) || result === "ok") return [result];
  return isSuccess(result) ? idsFor(idOf(name) as number) : [];
}

type Proposal = readonly [edit: Edit, value?: string];

const each = (edit: Edit, values: readonly string[]): Proposal[] => values.map((value) => [edit, value]);

function proposalsAt(site: Site, visit: Visit, truth: boolean | undefined, clues: Clues, of: Profile): Proposal[] {
  const { name } = site;
  const reactions = clues.results.flatMap(reactionsFor).filter((reaction) => reaction !== "signal" || visit.terminal);
  const extras = [...each("sends", clues.signals), ...each("sets", clues.settings)];
  const isPossible = (reaction: Reaction): boolean =>
    !objectionToReaction(visit.step.call, name as Condition, reaction);
  return match(site.kind)
    .returnType<Proposal[]>()
    .with("call", () => [
      // To do nothing at all would account for any number of absent effects.
      ...each(
        "gives",
        reactions.filter((reaction) => reaction !== "0" || visit.about.expected !== "success"),
      ),
      ...each("returns", clues.results.flatMap(returnsFor)),
      ...extras,
      ...each("sets", UNSEEN[name] ?? []),
    ])
    .with("check", () =>
      name === "unrestricted"
        ? []
        : [...each("gives", (["proceed", ...reactions] as Reaction[]).filter(isPossible)), ["first"], ["last"]],
    )
    .with("effect", () => [["skip"], ...(EFFECTS[name as EffectName].length > 1 ? extras : [])])
    .with("signal", () => {
      if (truth === false) return clues.signals.includes(visit.signal as Signal) ? [["reaches"]] : [];
      const others = clues.signals.filter((signal) => SIG[signal] !== visit.about.signal);
      return [["skip"], ...each("instead", others)];
    })
    .with("test", () => [[truth ? "no" : "yes"]])
    .with("choice", () => {
      const own: readonly string[] = of.choices[name as ChoiceName];
      return each(
        "is",
        choiceEntry(name as ChoiceName).values.filter((value) => !own.includes(value)),
      );
    })
    .exhaustive();
}

/** To name a site. No failure can be accounted for in fewer. */
export const SITE_BITS = Math.log2([EFFECTS, SIGNALLINGS, TESTS, CONDITIONS].flatMap(Object.keys).length);

/** How many values an edit could have had. There are about as many errnos in job control as signals. */
const valuesFor = ({ edit, value }: Deviation): number =>
  match(edit)
    .with("gives", () => (value === "proceed" ? 1 : SIGNALS.length))
    .with("returns", () => SIGNALS.length + IDS.length)
    .with("sends", "instead", () => SIGNALS.length)
    .with("sets", () => Object.values(SETTINGS).flat().length)
    .with("first", "last", "skip", "reaches", "yes", "no", "is", () => 1)
    .exhaustive();

/** Each call makes these for itself, so a fault may be in one call or in all. */
export const isOfEachCall = ({ kind, name }: Site): boolean =>
  kind === "check" ||
  (kind === "test" && ["access.only-own-ctty", "fg.background-definition", "write.blocked-or-ignored"].includes(name));

function clauseAt({ kind, name }: Site, { about }: Visit): string | undefined {
  if (kind === "choice") return choiceEntry(name as ChoiceName).clause;
  return about.clause ?? (kind === "call" || kind === "check" ? undefined : clauseOf(name as EffectName));
}

/**
 * Every edit of a site that the model comes to on its way to a failure. One more bit says that the site is in an earlier
 * step, one that it is a whole call, one that it has another clause than the failure, and one that the edit is of all calls.
 */
export function candidatesFor({ trace, model }: View, failure: Failure): Candidate[] {
  const found = new Map<Deviation, number>();
  const shown = cluesIn(trace.steps[failure.index] as TraceStep, failure.mismatches ?? []);
  const hidden = hiddenIn(shown);
  let index = 0;
  const watcher: Watcher = (site, visit, truth) => {
    const isLast = index === failure.index;
    // A script that has not been shrunk has too many steps to suspect them all.
    if (!isLast && failure.index >= STUDIED_LENGTH) return;
    const place = SITE_BITS + +!isLast + +(site.kind === "call") + +(clauseAt(site, visit) !== failure.clause);
    for (const [edit, value] of proposalsAt(site, visit, truth, isLast ? shown : hidden, model)) {
      for (const family of isOfEachCall(site) ? [visit.family, undefined] : [undefined]) {
        const deviation = interned({ ...site, family, edit, value, when: [], mode: "sometimes" });
        const bits = place + Math.log2(valuesFor(deviation)) + +(isOfEachCall(site) && !family);
        found.set(deviation, Math.min(bits, found.get(deviation) ?? bits));
      }
    }
  };
  const judge = new Judge(model, trace, { watcher, effort: EFFORT });
  for (; index <= failure.index && !judge.isOver; index++) judge.step(trace.steps[index] as TraceStep);
  return [...found].map(([edit, bits]) => ({ edit, bits }));
}
