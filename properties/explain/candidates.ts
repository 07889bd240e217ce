import { match } from "ts-pattern";
import type { Watcher } from "../../models/deviations/decisions.js";
import type { Occasion } from "../../models/deviations/occasion.js";
import { STOPPING } from "../../models/effects/signals.js";
import { objectionToReaction } from "../../models/machine/checks.js";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import type { Condition, Reaction } from "../../spec/conditions.js";
import {
  type Deviation,
  type Edit,
  printEdit,
  ROLES,
  type Site,
  withCondition,
} from "../../spec/deviations/deviation.js";
import { EFFECTS, type EffectName, type TestName } from "../../spec/deviations/sites.js";
import { idName, idOf, isProcessId } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { SIG, type Signal, signalsIn } from "../../spec/signals.js";
import { isErrno, isSuccess, NO_TERMINAL, type Result, type TraceStep } from "../../spec/trace.js";
import type { Mismatch } from "../judge/compare.js";
import type { Example } from "../judge/failure.js";
import { Judge } from "../judge/judge.js";
import { EFFORT } from "./fitting/evidence.js";
import { siteAt } from "./sites.js";

/** An edit that may explain a failure, as yet with no condition. The lower its cost, the likelier it is as a fault. */
export interface Candidate {
  readonly deviation: Deviation;
  readonly cost: number;
}

type Proposal = readonly [edit: Edit, cost: number, value?: string];

/** Where several tests would explain the same, the one that kernels do in one place is likelier. */
const TEST_COSTS: Partial<Record<TestName, number>> = {
  "fg.background-definition": 1.3,
  "orphan.definition": 1.3,
  "orphan.definition/link": 1.6,
  "tty.no-isig": 1.15,
  "access.only-own-ctty": 2.6,
  "signal.action": 2.2,
  "tiocsctty.repeat": 2,
  "exit.subreaper": 1.6,
};

/** A kernel keeps a group's id and its list of members apart. No read-back shows the list, so there is no clue to go by. */
const MISFILINGS: readonly Proposal[] = [
  ["sets", 2.3, "listing=target-group"],
  ["sets", 2.31, "listing=target"],
];

/** Nor is a process's user read back. These calls copy its credentials. */
const COPYING: readonly string[] = ["fork", "spawn", "exec"];
const LOST_USER: Proposal = ["sets", 2.3, "user=first"];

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
  if (seen === "stopped") return signalsIn(STOPPING).toReversed();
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

/** A call that should fail and reports success has more likely lost a check than had its result changed. */
const costOfReturning = (value: string, { about }: Occasion): number =>
  isErrno(value) ? 2.8 : about.expected === "error" && (value === "ok" || value === "0") ? 6 : 2.2;

const extras = ({ signals, settings }: Clues, cost: number): Proposal[] => [
  ...signals.map((signal, rank): Proposal => ["sends", cost + 0.01 * rank, signal]),
  ...settings.map((setting, rank): Proposal => ["sets", cost + 0.01 * rank, setting]),
];

function proposalsAt(
  site: Site,
  occasion: Occasion,
  truth: boolean | undefined,
  clues: Clues,
  profile: Profile,
): Proposal[] {
  const reactions = clues.results.flatMap(reactionsFor).filter((each) => each !== "signal" || occasion.terminal);
  return match(site.kind)
    .returnType<Proposal[]>()
    .with("call", () => [
      ["gives", 3, "0"],
      ...reactions.map((reaction): Proposal => ["gives", reaction === "EAGAIN" ? 5 : 2.4, reaction]),
      ...clues.results
        .flatMap(returnsFor)
        .map((value, rank): Proposal => ["returns", costOfReturning(value, occasion) + 0.01 * rank, value]),
      ...extras(clues, 3),
      ...(site.name === "setpgid" && occasion.about.expected === "success" ? MISFILINGS : []),
      ...(COPYING.includes(site.name) && occasion.caller.user ? [LOST_USER] : []),
    ])
    .with("check", () => {
      if (site.name === "unrestricted" || site.name === "background-query") return [];
      // The agent's own user is refused only where its privilege is unknown, and then the call is likelier missing.
      const doubt = site.name === "not-permitted" && occasion.caller.user === undefined ? 1.2 : 0;
      const isPossible = (reaction: Reaction): boolean =>
        !objectionToReaction(occasion.step.call, site.name as Condition, reaction);
      return [
        ...(["proceed", ...reactions] as Reaction[])
          .filter(isPossible)
          .map((reaction): Proposal => ["gives", doubt + (reaction === "0" ? 1.9 : 1.5), reaction]),
        ["first", 1.3],
        ["last", 1.35],
      ];
    })
    .with("effect", () => {
      const isCompound = EFFECTS[site.name as EffectName].length > 1;
      return [["skip", isCompound ? 1 : 1.1], ...(isCompound ? extras(clues, 2.9) : [])];
    })
    .with("signal", () => {
      if (site.name === "pgrp.membership") return [["skip", 2.2]];
      if (truth === false) return clues.signals.includes(occasion.signal as Signal) ? [["reaches", 1.7]] : [];
      const others = clues.signals.filter((signal) => SIG[signal] !== occasion.about.signal);
      return [["skip", 1.05], ...others.map((signal): Proposal => ["instead", 1.8, signal])];
    })
    .with("test", () => [[truth ? "no" : "yes", TEST_COSTS[site.name as TestName] ?? 1.45]])
    .with("choice", () => {
      const { values, isSecondary } = choiceEntry(site.name as ChoiceName);
      const own: readonly string[] = profile.choices[site.name as ChoiceName];
      return values.flatMap((value): Proposal[] => (own.includes(value) ? [] : [["is", isSecondary ? 3 : 1.2, value]]));
    })
    .exhaustive();
}

/** A fault that is known already is likelier to have shown again, outside its condition, than a new one is. */
export const KNOWN_COST = 0.4;
/** What shows at once is likelier than what has lain hidden. */
export const HIDDEN_COST = 0.15;
const OTHER_ROLE_COST = 0.9;

/** The edit of a deviation whose condition may be too narrow, and that edit with the ids that it may have been taken for. */
function recurrences({ edit, value, when }: Deviation): Proposal[] {
  const role = ROLES.find((each) => value === each || value?.endsWith(`=${each}`));
  const rivals = role && !value?.startsWith("listing") ? ROLES.filter((other) => other !== role) : [];
  return [
    ...(when.length > 0 ? [[edit, KNOWN_COST, value] as const] : []),
    ...rivals.map((other): Proposal => [edit, OTHER_ROLE_COST, value?.replace(/[\w-]+$/, other)]),
  ];
}

/** Every edit of a site that the model comes to on its way to a failure, the likeliest first. */
export function candidatesFor({ failure, trace }: Example, profile: Profile): Candidate[] {
  const last = trace.steps[failure.index];
  if (!last) return [];
  const found = new Map<string, Candidate>();
  const clues = cluesIn(last, failure.mismatches ?? []);
  // An earlier step can have changed what was not read back just then: a terminal at a close, or a mask.
  const mayBeUnmasked = clues.signals.length > 0 || failure.mismatches?.some(({ field }) => field === "blocking");
  const hidden: Clues = {
    results: [],
    signals: [],
    settings: [
      ...clues.settings.filter((each) => each.startsWith("ctty=")),
      ...(mayBeUnmasked ? ["blocking=none"] : []),
    ],
  };
  let index = 0;
  const watcher: Watcher = (site, occasion, truth) => {
    const isLast = index === failure.index;
    const { kind, name, family } = siteAt(site, occasion);
    const known = profile.deviations?.filter(
      (each) => each.name === name && each.kind === kind && each.family === family,
    );
    const proposals = proposalsAt(site, occasion, truth, isLast ? clues : hidden, profile);
    for (const [edit, cost, value] of [...proposals, ...(known ?? []).flatMap(recurrences)]) {
      const deviation = withCondition({ kind, name, family, edit, value }, [], "sometimes");
      const candidate = { deviation, cost: cost + (isLast ? 0 : HIDDEN_COST) };
      const key = printEdit(deviation);
      if (candidate.cost < (found.get(key)?.cost ?? Number.POSITIVE_INFINITY)) found.set(key, candidate);
    }
  };
  const judge = new Judge(profile, trace, { watcher, effort: EFFORT });
  for (; index <= failure.index && !judge.isOver; index++) judge.step(trace.steps[index] as TraceStep);
  return [...found.values()].sort((a, b) => a.cost - b.cost);
}
