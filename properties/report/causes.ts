// A diagnosis in the terms of a report. What each finding says comes from the profile alone.
import { match } from "ts-pattern";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import { CLAUSES, type ClauseId, isBinding } from "../../spec/clauses/index.js";
import { type Deviation, printDeviation } from "../../spec/deviations/deviation.js";
import { clauseOf, type EffectName } from "../../spec/deviations/sites.js";
import { isErrno } from "../../spec/trace.js";
import { groupedBy } from "../../spec/words.js";
import { valueIn } from "../diagnose/condition.js";
import type { Diagnosis, Fault } from "../diagnose/diagnose.js";
import { isOfEachCall } from "../diagnose/edits.js";
import { grouped, toldOf } from "../diagnose/group.js";
import { failureId } from "../judge/failure.js";
import { byId, byMerit, type Cause, causeOf, uniqueId, worstFirst } from "../verdict/cause.js";
import { type Finding, refusalIn } from "../verdict/finding.js";
import { plainTitle } from "../verdict/plain-title.js";
import type { Report } from "../verdict/report.js";
import type { Standard } from "../verdict/ruling.js";
import { neverWorks, type Subject, wordsFor } from "./wording/titles.js";

/** A fault's best script for each way in which it shows. */
function findingsOf({ deviation, cases, isConfirmed }: Fault, { profile, tolerant }: Standard): Finding[] {
  const explained = deviation && { deviation: printDeviation(deviation), guessed: !isConfirmed || undefined };
  return groupedBy(cases, ({ failure }) => failureId(failure)).flatMap((kind) => {
    const best = kind.find((each) => refusalIn(each, profile, tolerant));
    return best ? { ...(refusalIn(best, profile, tolerant) as Finding), ...explained } : [];
  });
}

/** The clause that a deviation breaks, which need not be the one under which it first shows. */
function clauseFor(subject: Subject): ClauseId {
  const { deviation, finding } = subject;
  const { name, edit } = deviation;
  const own = (): ClauseId => clauseOf(name as EffectName);
  return match(deviation.kind)
    .returnType<ClauseId>()
    .with("choice", () => {
      const { clause } = choiceEntry(name as ChoiceName);
      // What breaks the standard does not break a clause that leaves it open.
      return finding.posixAllows || isBinding(CLAUSES[clause]) ? clause : finding.clause;
    })
    .with("effect", () => (edit !== "skip" || name.endsWith("/release") ? finding.clause : own()))
    .with("signal", () => (edit === "skip" && !name.startsWith("kill.") ? finding.clause : own()))
    .with("test", () => (isOfEachCall(deviation) ? finding.clause : own()))
    .with("check", () => (edit === "gives" ? finding.clause : "errors.any-applicable"))
    .with("call", () => {
      if (neverWorks(subject) && !finding.posixAllows) return "call.implemented";
      const isRefused = isErrno(finding.observed) && finding.related.includes("errors.success-otherwise");
      return isRefused && finding.observed !== "EINTR" ? "errors.success-otherwise" : finding.clause;
    })
    .exhaustive();
}

/** A cause is named after the explanation of its first finding, and only if that has been confirmed. */
function causeFor(findings: readonly Finding[], { faults }: Diagnosis): Cause {
  const [finding] = findings as [Finding];
  const fault = faults.find(({ deviation }) => deviation && printDeviation(deviation) === finding.deviation);
  // POSIX asks for its own calls alone.
  const clause = (finding.clause === "call.implemented" && finding.posixAllows && finding.related[0]) || finding.clause;
  const seen = causeOf(findings, { title: plainTitle(finding), clause });
  if (!fault) return seen;
  const { deviation, visits = [], isConfirmed } = fault as Fault & { deviation: Deviation };
  const subject: Subject = {
    deviation,
    finding,
    valuesOf: (fact) => [...new Set(visits.map((each) => valueIn(each, fact)))],
  };
  const { title, condition } = wordsFor(subject);
  if (!isConfirmed) return { ...seen, guess: condition ? `${title}, when ${condition}` : title };
  return causeOf(findings, { title, clause: clauseFor(subject), condition });
}

export function causesIn(diagnosis: Diagnosis, standard: Standard): Pick<Report, "causes" | "findings"> {
  const groups = grouped(diagnosis).flatMap((group) => {
    const faults = toldOf(group);
    const [head] = faults;
    const [own, likened] = [true, false].map((isOwn) =>
      faults
        .flatMap((fault) => ((fault === head || !!fault.deviation) === isOwn ? findingsOf(fault, standard) : []))
        .sort(byMerit),
    ) as [Finding[], Finding[]];
    const distinct = groupedBy([...own, ...likened], ({ id, deviation }) => `${id} ${deviation}`).map(
      ([first]) => first as Finding,
    );
    return distinct.length > 0 ? [distinct] : [];
  });
  // One id means one finding. Where two faults look alike, the worse or shorter finding has the plain id.
  const ids: string[] = [];
  const named = new Map<Finding, Finding>();
  for (const finding of groups.flat().sort(byMerit)) {
    ids.push(uniqueId(finding.id, ids));
    named.set(finding, { ...finding, id: ids.at(-1) as string });
  }
  const causes = groups.map((group) =>
    causeFor(
      group.map((each) => named.get(each) as Finding),
      diagnosis,
    ),
  );
  return { causes: causes.sort(worstFirst), findings: [...named.values()].sort(byId) };
}
