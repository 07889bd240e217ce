import type { Condition, Reaction } from "../../spec/conditions.js";
import type { Override, Profile } from "../../spec/profile.js";
import { isErrno } from "../../spec/trace.js";
import type { CallName } from "../../spec/vocabulary.js";
import { accessSignal } from "../effects/access.js";
import type { Draft } from "./draft.js";
import type { Check, Checks } from "./rule.js";

type Overrides = ReadonlyMap<string, ReadonlyMap<string, Override>>;
const OVERRIDES = new WeakMap<Profile["reactions"], Overrides>();

/** By condition, then by call. Most conditions have none, and every step asks. */
function overridesIn({ reactions }: Profile): Overrides {
  const known = OVERRIDES.get(reactions);
  if (known) return known;
  const all = new Map<string, Map<string, Override>>();
  for (const [call, byCondition] of Object.entries(reactions))
    for (const [condition, override] of Object.entries(byCondition))
      all.set(condition, (all.get(condition) ?? new Map()).set(call, override));
  OVERRIDES.set(reactions, all);
  return all;
}

export function overrideFor(profile: Profile, call: CallName, condition: Condition): Override | undefined {
  const byCall = overridesIn(profile).get(condition);
  return byCall && (byCall.get(call) ?? byCall.get("*"));
}

/** Where one of these holds, the call has nothing to work on. */
const OBSTACLES: readonly Condition[] = ["bad-descriptor", "not-a-terminal", "no-terminal", "no-such-process"];

/** Why the rules could not follow a reaction that a profile asks for, if they could not. */
export function objectionToReaction(call: string, condition: Condition, reaction: Reaction): string | undefined {
  if (reaction === "signal" && !condition.startsWith("background")) return "only a background caller can be signalled";
  const isObstacle = OBSTACLES.includes(condition) || (condition === "no-session" && call !== "tcgetpgrp");
  return reaction === "proceed" && isObstacle ? "the call has nothing to proceed with" : undefined;
}

function inDialect(profile: Profile, call: CallName, check: Check): Check {
  const override = overrideFor(profile, call, check.condition);
  return override
    ? { condition: check.condition, reactions: override.gives, clause: override.clause ?? check.clause }
    : check;
}

/** What the checks of a call came to, and the one that decided it. */
export interface Ruling {
  readonly reaction: Reaction;
  readonly check?: Check;
  /** Access control, where it has sent its signal although another check gives an error. */
  readonly signalling?: Check;
}

export const PROCEED: Ruling = { reaction: "proceed" };

const NO_ORDER: readonly Condition[] = [];
const CHECK_EDITS = ["gives", "first", "last"] as const;

/** Changes the checks as deviations have it, and gives the order that then holds. */
function deviate(world: Draft, checks: Check[], order: readonly Condition[]): readonly Condition[] {
  let changed = order;
  for (let index = 0; index < checks.length; index++) {
    const check = checks[index] as Check;
    const { condition, clause } = check;
    if (!world.mayDeviateAt(condition)) continue;
    const about = { clause, signal: condition.startsWith("background") ? accessSignal(world.step.call) : undefined };
    const { edit, value } =
      world.deviation("check", condition, CHECK_EDITS, about, !check.reactions.includes("proceed")) ?? {};
    const others = changed.filter((other) => other !== condition);
    if (edit === "first") changed = [condition, ...others];
    if (edit === "last") changed = [...others, condition];
    if (value && !objectionToReaction(world.step.call, condition, value as Reaction))
      checks[index] = { ...check, reactions: [value as Reaction] };
  }
  return changed;
}

const isError = (reaction: Reaction): boolean => reaction === "error" || isErrno(reaction);

/** A plain errno is kept rather than `error`, since only that may come with a signal from access control. */
function withOneError(rulings: readonly Ruling[]): Ruling[] {
  const kept = rulings.find(({ reaction }) => isErrno(reaction)) ?? rulings.find(({ reaction }) => isError(reaction));
  return rulings.filter((ruling) => ruling === kept || !isError(ruling.reaction));
}

/** The usual case, made short: one check, with one answer. */
function decidedBy(world: Draft, check: Check): Ruling {
  const reaction = check.reactions[0] as Reaction;
  world.cite(check.clause, "gate");
  if (reaction === "proceed") return PROCEED;
  world.cite("errors.shall-detect", "note");
  if (isErrno(reaction)) world.cite("errors.no-substitute", "note");
  return { reaction, check };
}

/**
 * Decides which check, if any, ends the call. Without an order from the profile it can be any that applies (XSH 2.3);
 * with one, nothing after the first that must fail.
 */
export function react(world: Draft, call: CallName, listed: Checks): Ruling {
  const { profile } = world.setting;
  const checks: Check[] = [];
  for (const check of listed) if (check) checks.push(inDialect(profile, call, check));
  if (checks.length === 0) return PROCEED;
  const given = profile.order[call] ?? profile.order["*"] ?? NO_ORDER;
  const order = world.isWatchful ? deviate(world, checks, given) : given;
  if (checks.length === 1 && checks[0]?.reactions.length === 1) return decidedBy(world, checks[0]);

  if (checks.length > 1 && order.length > 0)
    checks.sort((a, b) => order.indexOf(a.condition) - order.indexOf(b.condition));
  const binding = checks.filter((check) => !check.reactions.includes("proceed"));
  const last = binding.find((check) => order.includes(check.condition));
  const reached = last ? checks.slice(0, checks.indexOf(last) + 1) : checks;

  // The way that systems usually take comes first.
  const usual: Ruling[] = [];
  const unusual: Ruling[] = [];
  for (const check of reached) {
    for (const reaction of check.reactions) {
      if (reaction !== "proceed") (check.reactions[0] === "proceed" ? unusual : usual).push({ reaction, check });
    }
  }
  if (binding.length === 0) usual.push(PROCEED);
  const rulings = unusual.length > 0 ? [...usual, ...unusual] : usual;
  const ruling = world.oneOf(world.setting.oneError && !world.isWatchful ? withOneError(rulings) : rulings);

  const decisive = ruling.check;
  if (decisive) world.cite(decisive.clause, "gate");
  for (const check of reached) {
    if (check !== decisive && check.reactions.includes("proceed")) world.cite(check.clause, decisive ? "note" : "gate");
  }
  if (binding.length > 1) world.cite("errors.any-applicable", "note");
  if (binding.length > 0) world.cite("errors.shall-detect", "note");
  if (!isErrno(ruling.reaction)) return ruling;
  world.cite("errors.no-substitute", "note");
  const signalling = binding.find(
    ({ condition, reactions }) => reactions[0] === "signal" && !order.includes(condition),
  );
  return signalling && world.oneOf([false, true]) ? { ...ruling, signalling } : ruling;
}
