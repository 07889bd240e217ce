// What the model checks in a call, for someone who has that call's source open.
import type { Watcher } from "../../models/deviations/decisions.js";
import { overrideFor } from "../../models/machine/checks.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { CONDITIONS, type Condition } from "../../spec/conditions.js";
import type { Profile } from "../../spec/profile.js";
import type { CallName, Step } from "../../spec/vocabulary.js";
import { scenarios } from "../scenarios/index.js";

/** The checks that hold in these steps' calls of one kind, each with its clause. */
function checksIn(steps: readonly Step[], isAbout: (step: Step) => boolean, profile: Profile): [Condition, ClauseId][] {
  const found: [Condition, ClauseId][] = [];
  const watcher: Watcher = ({ kind, name }, { step, about }) => {
    if (kind === "check" && isAbout(step)) found.push([name as Condition, about.clause as ClauseId]);
  };
  typicalOutcomes(steps, { profile, privileged: true, watcher });
  return found;
}

/** A line for each check of a call that the scenarios come to, in the profile's order. `>` marks those that hold in `steps`' last such call. */
export function checksOf(call: CallName, steps: readonly Step[], profile: Profile): string[] {
  const last = steps.findLast((step) => step.call === call);
  const held = checksIn(steps, (step) => step === last, profile);
  const all = new Map([
    ...scenarios().flatMap((each) => checksIn(each.steps, (step) => step.call === call, profile)),
    ...held,
  ]);
  const order = profile.order[call] ?? profile.order["*"] ?? [];
  const ordered = order.filter((condition) => all.has(condition));
  return [...ordered, ...[...all.keys()].filter((condition) => !order.includes(condition))].map((condition, at) => {
    const mark = held.some(([each]) => each === condition) ? ">" : " ";
    const gives = overrideFor(profile, call, condition)?.gives.join(" or ");
    const place = at < ordered.length ? `${at + 1}.` : "any";
    return `${mark} ${place.padEnd(4)}${CONDITIONS[condition]} (${gives ? `${gives}; ` : ""}${all.get(condition)})`;
  });
}
