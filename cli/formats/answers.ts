import { type AskedOutcome, type ProfileAnswer, printOutcome } from "../../properties/ask/answers.js";
import type { Answers, AskedRace, AskedScript, AskedStep } from "../../properties/ask/ask.js";
import type { TargetAnswer } from "../../properties/ask/on-target.js";
import { ruleOf } from "../../properties/report/describe.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { printable } from "../../spec/errors.js";
import { counted, groupedBy, listed } from "../../spec/words.js";
import { targetOf } from "./text.js";

const MOST_OUTCOMES = 6;

const isSettled = ({ answers: [first, second], target }: AskedStep): boolean =>
  !second && first?.outcomes.length === 1 && !target?.refusedBy.length;

/** The answers to `jobcheck ask`, as text. */
class Page {
  private readonly cited = new Set<ClauseId>();

  constructor(private readonly answers: Answers) {}

  lines(): string[] {
    const { scripts, profiles, target } = this.answers;
    const body = scripts.flatMap((script) => [...this.ofScript(script), ""]);
    return [
      ...(target ? [`Target: ${targetOf({ target })}`, ""] : []),
      ...body,
      ...[...this.cited].sort().map((clause) => `${clause}: ${ruleOf(clause)}`),
      profiles.some(({ run }) => run)
        ? "* rests on runs of that system. The others rest on the standard, on source or on a manual."
        : "None of these profiles rests on runs of its system.",
    ];
  }

  private named(names: readonly string[]): string {
    const { profiles } = this.answers;
    if (names.length === profiles.length && names.length > 1) return "every profile";
    return names.map((name) => (profiles.find((each) => each.name === name)?.run ? `${name}*` : name)).join(", ");
  }

  private ofScript({ name, steps, race, target }: AskedScript): string[] {
    const differing = steps.filter(({ answers }) => answers.length > 1).length;
    const inRace = race?.orders.some(({ answers }) => answers.length > 1);
    const where = [...(differing > 0 ? [`at ${counted(differing, "step")}`] : []), ...(inRace ? ["in the race"] : [])];
    return [
      ...(name ? [`== ${name}`] : []),
      ...steps.flatMap((step) => this.ofStep(step)),
      ...(race ? this.ofRace(race) : []),
      where.length > 0 ? `The profiles differ ${listed(where)}.` : `The profiles agree${race ? " on each order" : ""}.`,
      ...(target?.cut ? [`The target did not run it all: ${target.cut}.`] : []),
      ...(target ? [`What the target did is allowed by ${this.named(target.allowedBy) || "no profile"}.`] : []),
    ];
  }

  private ofStep(asked: AskedStep): string[] {
    const { step, answers, outside, target } = asked;
    const remark = outside
      ? [`    (The call is outside ${outside.join(", ")}, and is taken to do the usual there.)`]
      : [];
    if (isSettled(asked)) return [`  ${step} -> ${printOutcome(answers[0]?.outcomes[0] as AskedOutcome)}`, ...remark];
    return [
      `${answers.length > 1 ? "≠" : " "} ${step}`,
      ...remark,
      ...answers.flatMap((answer) => this.ofAnswer(answer)),
      ...(target ? ["    the target", this.ofTarget(target)] : []),
    ];
  }

  private ofAnswer({ profiles, outcomes, clauses, unknown }: ProfileAnswer): string[] {
    for (const clause of clauses) this.cited.add(clause);
    const rest = outcomes.length - MOST_OUTCOMES;
    return [
      `    ${this.named(profiles)}${clauses.length > 0 ? `  [${clauses.join(", ")}]` : ""}`,
      ...(unknown ? [`      not known: ${unknown}`] : []),
      ...outcomes.slice(0, MOST_OUTCOMES).map((each, index) => `      ${index ? "or" : "->"} ${printOutcome(each)}`),
      ...(rest > 0 ? [`      or ${counted(rest, "more way")}, which --format json lists`] : []),
    ];
  }

  private ofTarget({ refusedBy, times, ...outcome }: TargetAnswer): string {
    const remarks = [times && counted(times, "time"), refusedBy.length > 0 && `refused by ${this.named(refusedBy)}`];
    const remark = remarks.filter(Boolean).join("; ");
    return `      -> ${printOutcome(outcome)}${remark && `  (${remark})`}`;
  }

  private ofRace({ steps, orders, overlapping, target }: AskedRace): string[] {
    return [
      "  A race, whose results are given in this order:",
      ...steps.map((step, index) => `    ${index + 1}. ${step}`),
      ...groupedBy(orders, ({ answers }) => JSON.stringify(answers.map(({ clauses: _, ...rest }) => rest))).flatMap(
        (same) => [
          `${(same[0]?.answers.length ?? 0) > 1 ? "≠" : " "} In the order ${same.map(({ order }) => order.map((index) => index + 1).join(" ")).join(", or ")}`,
          ...(same[0]?.answers ?? []).flatMap((answer) => this.ofAnswer(answer)),
        ],
      ),
      ...(overlapping.length > 0 ? ["  Only where one call comes in the middle of another"] : []),
      ...overlapping.flatMap((answer) => this.ofAnswer(answer)),
      ...(target?.length ? ["  On the target", ...target.map((each) => this.ofTarget(each))] : []),
    ];
  }
}

export const printAnswers = (answers: Answers): string => `${new Page(answers).lines().map(printable).join("\n")}\n`;
