import type { Condition, Reaction } from "../../spec/conditions.js";
import type { Override, Profile } from "../../spec/profile.js";
import type { CallName } from "../../spec/vocabulary.js";
import { ANYONE, type Draft } from "./draft.js";
import type { Check, Checks } from "./rule.js";

export const overrideFor = (profile: Profile, call: CallName, condition: Condition): Override | undefined =>
  profile.reactions[call]?.[condition] ?? profile.reactions["*"]?.[condition];

/** Where one of these holds, the call has nothing to work on. */
const OBSTACLES: readonly Condition[] = ["bad-descriptor", "not-a-terminal", "no-terminal", "no-such-process"];

/** Why the rules could not follow a reaction that a profile asks for, if they could not. */
export function objectionToReaction(call: string, condition: Condition, reaction: Reaction): string | undefined {
  if (reaction === "signal" && !condition.startsWith("background")) return "only a background caller can be signalled";
  const needsOwnTerminal = condition === "not-controlling" && ["tcsetpgrp", "tiocnotty", "*"].includes(call);
  const isObstacle =
    OBSTACLES.includes(condition) || needsOwnTerminal || (condition === "no-session" && call !== "tcgetpgrp");
  return reaction === "proceed" && isObstacle ? "the call has nothing to proceed with" : undefined;
}

function inDialect(profile: Profile, call: CallName, check: Check): Check {
  const override = overrideFor(profile, call, check.condition);
  return override ? { ...check, reactions: override.gives, clause: override.clause ?? check.clause } : check;
}

/**
 * Decides which check, if any, ends the call. Without an order from the profile it can be any that applies (XSH 2.3);
 * with one, nothing after the first that must fail.
 */
export function react(world: Draft, call: CallName, listed: Checks): Reaction {
  const { profile } = world.setting;
  const checks: Check[] = [];
  for (const check of listed) if (check) checks.push(inDialect(profile, call, check));
  if (checks.length === 0) return "proceed";

  const order = profile.order[call] ?? profile.order["*"] ?? [];
  if (checks.length > 1) checks.sort((a, b) => order.indexOf(a.condition) - order.indexOf(b.condition));
  const binding = checks.filter((check) => !check.reactions.includes("proceed"));
  const last = binding.find((check) => order.includes(check.condition));
  const reached = last ? checks.slice(0, checks.indexOf(last) + 1) : checks;

  // The way that systems usually take comes first.
  const usual: [Reaction, Check | undefined][] = [];
  const unusual: typeof usual = [];
  for (const check of reached) {
    for (const reaction of check.reactions) {
      if (reaction !== "proceed") (check.reactions[0] === "proceed" ? unusual : usual).push([reaction, check]);
    }
  }
  if (binding.length === 0) usual.push(["proceed", undefined]);
  const [reaction, decisive] = world.oneOf(usual.concat(unusual));

  if (decisive) world.cite(decisive.clause, "gate");
  for (const check of reached) {
    if (check !== decisive && check.reactions.includes("proceed")) world.cite(check.clause, decisive ? "note" : "gate");
    if (reaction !== "signal" && check.condition.startsWith("background"))
      world.cite(check.clause, "silence", ANYONE, -1);
  }
  world.note(binding.length > 1, "errors.any-applicable");
  world.note(binding.length > 0, "errors.shall-detect");
  world.note(reaction.startsWith("E"), "errors.no-substitute");
  return reaction;
}
