import type { Watcher } from "../../models/deviations/decisions.js";
import { objectionToReaction } from "../../models/machine/checks.js";
import { typicalOutcomes } from "../../models/machine/step.js";
import { EFFORT } from "../../properties/diagnose/judging.js";
import { shapeOf } from "../../properties/generate/arbitraries.js";
import { ScriptSource } from "../../properties/generate/source.js";
import { judge } from "../../properties/judge/judge.js";
import { scenarios } from "../../properties/scenarios/index.js";
import { play } from "../../properties/shrink/play.js";
import { CLAUSES, type ClauseId, isBinding } from "../../spec/clauses/index.js";
import type { Condition } from "../../spec/conditions.js";
import { type Deviation, familyOf, printEdit } from "../../spec/deviations/deviation.js";
import { clauseOf, type EffectName } from "../../spec/deviations/sites.js";
import { type Profile, withDeviations } from "../../spec/profile.js";
import type { Script } from "../../spec/vocabulary.js";

/** One thing that the standard demands, taken out of the model. */
export interface Removal {
  readonly name: string;
  readonly deviation: Deviation;
}

const GENERATED = 150;

/** For each removal that a player comes to, the scripts that bring it there. */
const REACHED = new Map<Profile, Map<string, Removal & { scripts: Set<Script> }>>();

function reachedBy(player: Profile, referee: Profile): Map<string, Removal & { scripts: Set<Script> }> {
  const known = REACHED.get(player);
  if (known) return known;
  const reached = new Map<string, Removal & { scripts: Set<Script> }>();
  const generated = new ScriptSource(1, shapeOf({ profile: player, privileged: true })).take(GENERATED);
  for (const script of [...scenarios(), ...generated]) {
    const watcher: Watcher = ({ kind, name }, { about, step }, truth) => {
      if (kind === "call" || kind === "choice" || truth === false || referee.outside?.includes(step.call)) return;
      const clause: ClauseId = kind === "check" ? (about.clause as ClauseId) : clauseOf(name as EffectName);
      const isOfEdition = player.edition === 2024 || !CLAUSES[clause].source.includes("2024");
      if (!isBinding(CLAUSES[clause]) || !isOfEdition) return;
      const value = objectionToReaction(step.call, name as Condition, "proceed") ? "0" : "proceed";
      const edit =
        kind === "check"
          ? ({ edit: "gives", value, family: familyOf(step.call) } as const)
          : ({ edit: kind === "test" ? "no" : "skip" } as const);
      const deviation: Deviation = { kind, name, ...edit, when: [], mode: "always" };
      const removal = reached.get(printEdit(deviation)) ?? {
        name: printEdit(deviation),
        deviation,
        scripts: new Set(),
      };
      reached.set(removal.name, removal);
      removal.scripts.add(script);
    };
    typicalOutcomes(script.steps, { profile: player, privileged: true, watcher });
  }
  REACHED.set(player, reached);
  return reached;
}

/** Each check, effect, signal and definition by which the model acts under a binding clause. */
export const removals = (profile: Profile): Removal[] => [...reachedBy(profile, profile).values()];

/** `idle` where the lack changes nothing that a script can see, and `excused` where it does and the referee accepts that. */
export function verdictOn(
  { name, deviation }: Removal,
  player: Profile,
  referee: Profile,
): "caught" | "excused" | "idle" {
  const lacking = withDeviations(player, [deviation]);
  let hasShown = false;
  for (const script of reachedBy(player, referee).get(name)?.scripts ?? []) {
    const trace = play(script, { profile: lacking, privileged: true });
    if (trace.steps.length < script.steps.length || judge(trace, referee, { effort: EFFORT }).failures.length > 0)
      return "caught";
    hasShown ||= judge(trace, player, { effort: EFFORT }).failures.length > 0;
  }
  return hasShown ? "excused" : "idle";
}
